from wmcore.library import lookups


def test_lookalikes_differ_only_in_case_accents_or_spacing():
    new = ["client a", "Zoe Muller", "Client B", "Client A", "client-b", "कम"]
    assert lookups.lookalikes(new, ["Client A", "Zoë Müller", "काम"]) == {
        "client a": "Client A",
        "Zoe Muller": "Zoë Müller",
        "client-b": "Client B",
    }
