"""Reruns of the five papers' experiments."""

# Each has a module of that name, with underscores, whose ``study(settings)`` gives its findings.
STUDIES = {
    "braglia": "Braglia, Zanoni and Zavanella (2003): indices of robustness in a row",
    "norman-smith": "Norman and Smith (2006): ranges of percentiles in flexible bays",
    "chan-malmborg": "Chan and Malmborg: cost maps and aspiration levels",
    "celik": "Çelik, Efeoğlu and Süral: machine copies and the cost of relayout",
    "moslemipour": "Moslemipour (2017): cells under correlated demand",
}
