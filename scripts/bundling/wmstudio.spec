# PyInstaller's description of the bundle. It defines Analysis, PYZ, EXE, COLLECT and BUNDLE.
import os
import sys
from importlib.metadata import version
from pathlib import Path

from bundling import contents, licences

work = Path(os.environ["WMSTUDIO_BUNDLE_WORK"])
found = Analysis(
    [os.path.join(SPECPATH, "entry.py")],
    pathex=[str(contents.ROOT), str(contents.ROOT / "app")],
    datas=contents.data(),
    hiddenimports=contents.modules(),
    excludes=contents.excluded_modules(),
    # Under the LGPL a user may replace it, so it stays out of the program's own archive.
    module_collection_mode={"bidi": "py"},
)
found.binaries = contents.needed(found.binaries)
found.datas = contents.needed_data(found.datas, found.binaries)
licences.gather([*found.pure, *found.binaries], work / "beside" / "licences")
found.binaries = contents.stripped(found.binaries, work)

archive = PYZ(found.pure)
icon = str(work / ("icon.icns" if sys.platform == "darwin" else "icon.ico"))
look = {"exclude_binaries": True, "upx": False, "icon": None if sys.platform == "linux" else icon}
programs = [EXE(archive, found.scripts, name="wmstudio", **look)]
if sys.platform != "linux":
    # The same program without a console, as pythonw is to python.
    programs.append(EXE(archive, found.scripts, name="wmstudio-gui", console=False, **look))
folder = COLLECT(*reversed(programs), found.binaries, found.datas, name="wmstudio", upx=False)

if sys.platform == "darwin":
    pictures = {
        "CFBundleTypeRole": "Viewer",
        "LSHandlerRank": "Alternate",
        "LSItemContentTypes": ["public.image", "public.folder", "com.adobe.pdf"],
    }
    BUNDLE(
        folder,
        Tree(str(work / "beside" / "licences"), prefix="licences"),
        name="Watermark Studio.app",
        icon=icon,
        version=version("wmstudio"),
        bundle_identifier="wmstudio.WatermarkStudio",
        info_plist={
            "CFBundleExecutable": "wmstudio-gui",
            "CFBundleDocumentTypes": [pictures],
            "LSBackgroundOnly": False,
            "NSHighResolutionCapable": True,
        },
    )
