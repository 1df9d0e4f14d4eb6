"""An attack for `wmstudio bench` that redraws the picture through Stable Diffusion's autoencoder.

It needs the packages torch and diffusers, and downloads 335 MB when it is first used.

wmstudio bench photos --attack regenerate.py:autoencoder --keys 1 --jobs 1
"""

from functools import cache

import numpy as np
import torch
from diffusers import AutoencoderKL


@cache
def model():
    return AutoencoderKL.from_pretrained("stabilityai/sd-vae-ft-mse").eval()


def autoencoder(pixels, seed):
    height, width = pixels.shape[:2]
    padded = np.pad(pixels, ((0, -height % 8), (0, -width % 8), (0, 0)), "edge")
    batch = torch.from_numpy(padded).permute(2, 0, 1)[None] / 127.5 - 1
    with torch.inference_mode():
        latent = model().encode(batch).latent_dist.sample(torch.Generator().manual_seed(seed))
        drawn = model().decode(latent).sample[0].permute(1, 2, 0).numpy()
    return np.rint((drawn[:height, :width] + 1) * 127.5).clip(0, 255).astype(np.uint8)
