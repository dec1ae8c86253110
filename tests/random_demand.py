"""Random demand and capacities for `random_problems`."""

import math

import numpy as np


def draw_demand(draw, document, form, periods, copies):
    """Add demand of the given form to a document."""
    settings = document["demand"] = {"samples": draw.choice((6, 8, 12)), "seed": draw.randint(0, 99)}
    chart = form == "flows" or draw.on("flows", 0 if copies else 0.3)
    # Scenarios and certain demand need no products if they have a chart.
    chance = 0.3 if form == "flows" else 0.5 if chart and form in ("certain", "scenarios") else 1
    if draw.random() < chance or draw.wants("correlation", "negative", "covariance", "batches") or copies:
        count = 2 if form == "levels" else draw.randint(2, 3)
        document["products"] = [_product(draw, document, index, form, periods) for index in range(count)]
    if chart:
        spread = form == "flows" or (form == "products" and draw.random() < 0.5)
        if periods > 1 and form != "scenarios" and draw.on("varying", 0.7):
            document["periods"] = [_chart(draw, document, "flows", spread) for _ in range(periods)]
        else:
            document["flows"] = _chart(draw, document, "mean", spread)
    products = document.get("products", [])
    if form in ("products", "flows"):
        if products:
            _correlate(draw, settings, products, periods)
        if draw.on("independent_flows", 0 if copies else 0.3):
            settings["variance"] = "independent-flows"
    if form == "one-at-a-time":
        settings["mix"] = "one-at-a-time"
        varying = periods > 1 and draw.on("varying", 0.7)
        shares = [_probabilities(draw, len(products)) for _ in range(periods)]
        for product, own in zip(products, zip(*shares, strict=True), strict=True):
            product["probability"] = list(own) if varying else own[0]
    if form == "scenarios":
        _scenarios(draw, document, chart)


def draw_capacities(draw, document):
    """Limit the machines that have copies. Without a shortfall cost, they can make the peak demand."""
    products = document["products"]
    laws = [product.get("distribution", product) for product in products]
    laws += [document.get("flows", {}), *document.get("periods", [])]
    bounded = not any("sd" in law for law in laws) and "covariance" not in document["demand"]
    shortfall = draw.on("shortfall", 0.4 if bounded else 1)
    if not (bounded or shortfall):
        return
    if shortfall:
        # Dearer than any route, so that no unit is dropped only to save its handling.
        document["demand"]["shortfall_cost"] = draw.choice((1000, 2500))
    for product in products:
        if draw.random() < 0.5:
            product["times"] = draw.choices((0.5, 1, 1, 2), k=len(product["route"]))
    for department in document["departments"]:
        if "copies" in department:
            loads = [_peak(document, product) * _time(product, department["name"]) for product in products]
            load = max(loads) if "mix" in document["demand"] else sum(loads)
            slack = draw.uniform(0.6, 1.1) if shortfall else draw.uniform(1, 1.2)
            department["capacity"] = max(1, math.ceil(slack * load / department["copies"]))


def _time(product, name):
    times = product.get("times", [1] * len(product["route"]))
    return sum(time for stop, time in zip(product["route"], times, strict=True) if stop == name)


def _peak(document, product):
    volumes = [product.get("mean", 0), product.get("levels", 0)]
    volumes += [product.get("distribution", {}).get(key, 0) for key in ("high", "mean")]
    volumes += [s.get("demand", {}).get(product["name"], 0) for s in document.get("scenarios", [])]
    return float(max(np.max(volume) for volume in volumes))


def _probabilities(draw, count):
    """Positive tenths that sum to 1, so that a cumulative probability often equals a percentile's p."""
    cuts = sorted(draw.sample(range(1, 10), count - 1))
    return [(high - low) / 10 for low, high in zip([0, *cuts], [*cuts, 10], strict=True)]


def _product(draw, document, index, form, periods):
    departments = document["departments"]
    names = [department["name"] for department in departments]
    route = [draw.choice([d["name"] for d in departments if "copies" in d] or names)]
    for _ in range(draw.randint(1, 3)):
        route.append(draw.choice([name for name in names if name != route[-1]] or names))
    product = {"name": f"P{index + 1}", "route": draw.choice((route, route[::-1]))}
    if draw.on("batches", 0.4):
        product |= {"batch": draw.choice((2, 4, 5)), "unit_cost": draw.choice((0.5, 2, 3))}
    if form == "levels" or (form == "one-at-a-time" and draw.random() < 0.7):
        levels = sorted(draw.sample(range(5, 61), draw.choice((2, 2, 3))))
        return product | {"levels": levels, "level_probabilities": _probabilities(draw, len(levels))}
    if form == "distribution":
        low, high = draw.randint(2, 20), draw.randint(30, 70)
        law = draw.choice(
            (
                {"kind": "uniform", "low": low, "high": high},
                {"kind": "beta", "a": draw.randint(1, 4), "b": draw.randint(1, 4), "low": low, "high": high},
                {"kind": "triangular", "low": low, "mode": draw.randint(21, 29), "high": high},
                {"kind": "lognormal", "mean": high, "sd": low},
            )
        )
        return product | {"distribution": law}
    varying = periods > 1 and draw.on("varying", 0.7)
    means = [draw.randint(10, 60) for _ in range(periods)]
    product["mean"] = means if varying else means[0]
    if form in ("products", "flows"):
        spreads = [draw.randint(1, mean // 3) for mean in means]
        product["sd"] = spreads if varying else spreads[0]
    return product


def _chart(draw, document, key, spread=False):
    """A from-to chart under the given key, with at least one flow."""
    size, distances = len(document["departments"]), document["floor"].get("distances")
    diagonal = distances is not None and np.diag(distances).any()
    mean = [
        [draw.randint(6, 40) if (i != j or diagonal) and draw.random() < 0.5 else 0 for j in range(size)]
        for i in range(size)
    ]
    if size > 1:
        i, j = draw.sample(range(size), 2)
        mean[i][j] = draw.randint(6, 40)
    if not spread:
        return {key: mean}
    return {key: mean, "sd": [[draw.randint(1, flow // 3) if flow else 0 for flow in row] for row in mean]}


def _correlate(draw, settings, products, periods):
    covariance = draw.on("covariance", 0 if draw.wants("correlation") else 0.25)
    if not (covariance or draw.on("correlation", 1 if draw.wants("negative") else 0.5)):
        return
    negative, matrices = draw.on("negative", 0.6), []
    varying = periods > 1 and draw.on("varying", 0.5)
    for period in range(periods if varying else 1):
        # Products of loadings below 1 always give a positive definite matrix.
        loadings = np.array([draw.randint(4, 9) / 10 for _ in products])
        loadings[draw.randrange(len(products))] *= -1 if negative else 1
        matrix = np.outer(loadings, loadings)
        np.fill_diagonal(matrix, 1)
        if covariance:
            spreads = [np.broadcast_to(product["sd"], periods)[period] for product in products]
            matrix *= np.outer(spreads, spreads)
        matrices.append(matrix.round(2).tolist())
    settings["covariance" if covariance else "correlation"] = matrices if varying else matrices[0]
    if covariance:
        for product in products:
            del product["sd"]


def _scenarios(draw, document, chart):
    count, products = draw.randint(2, 4), document.get("products", [])
    scenarios = document["scenarios"] = [{"name": f"Case {index + 1}"} for index in range(count)]
    weighted = draw.random() < 0.7
    lengths = document["floor"]["kind"] == "row" and draw.on("lengths", 0.4)
    for scenario, probability in zip(scenarios, _probabilities(draw, count), strict=True):
        if weighted:
            scenario["probability"] = probability
        if chart and (not products or draw.random() < 0.6):
            scenario |= _chart(draw, document, "flows")
        else:
            named = draw.sample(products, draw.randint(1, len(products)))
            scenario["demand"] = {product["name"]: draw.randint(2, 80) for product in named}
        if lengths:
            scenario["lengths"] = [draw.choice((d["length"], 1, 3, 5)) for d in document["departments"]]
    if chart and all("flows" in scenario for scenario in scenarios) and draw.random() < 0.5:
        del document["flows"]
