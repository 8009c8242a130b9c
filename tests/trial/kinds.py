"""Random models of the kinds that people write, each with all its curves of equilibria in closed form."""
import itertools
import math
from collections.abc import Callable
from random import Random

import numpy as np

from oracle import Array, Curve, System, Unclear

KNOTS = 3001


def decades(random: Random, least: float, most: float) -> float:
    return float(f"{math.exp(random.uniform(math.log(least), math.log(most))):.3g}")


def between(least: float, most: float) -> Array:
    """No knot is a round number, at which a special point might lie."""
    return np.linspace(least, most, KNOTS) + 0.3719 * (most - least) / KNOTS


def both_signs(least: float, most: float) -> Array:
    return least * np.sinh(between(-1, 1) * math.asinh(most / least))


def at_rest(*states: float) -> Callable[[Array], list[Array]]:
    return lambda p: [*(state + 0 * p for state in states), p]


def epidemic(random: Random) -> System:
    """SIRS in persons and days, with care for as many of the sick as there are beds."""
    size, death, recovery = decades(random, 1e3, 1e8), decades(random, 3e-5, 1e-2), decades(random, 0.03, 0.5)
    waning, care, beds = decades(random, 1e-4, 0.03), decades(random, 0.01, 0.5), size * decades(random, 1e-5, 0.02)
    cured = f"({recovery} + {care}*{beds}/({beds} + x1))*x1"

    def endemic(sick: Array) -> list[Array]:
        rate = recovery + care * beds / (beds + sick)
        immune = rate * sick / (death + waning)
        return [size - sick - immune, sick, immune, (rate + death) * size / (size - sick - immune)]

    threshold = recovery + care + death
    span = (threshold * random.choice([0, 0.1, 0.3]), threshold * random.uniform(1.5, 20))
    knots = both_signs(1e-3 * beds, size)
    return System([f"{death}*({size} - x0) - p*x0*x1/{size} + {waning}*x2", f"p*x0*x1/{size} - {cured} - {death}*x1",
                   f"{cured} - ({death} + {waning})*x2"],
                  [Curve(at_rest(size, 0, 0), between(*span)), Curve(endemic, knots[knots > -0.1 * beds])], span,
                  has_faces=True)


def food_web(random: Random) -> System:
    """Lotka-Volterra equations with any signs; the first growth rate varies."""
    count = random.randint(2, 4)
    effects = np.array([[-decades(random, 0.1, 2) if i == j else round(random.gauss(-0.2, 0.8), 3)
                         for j in range(count)] for i in range(count)])
    growth = np.array([round(random.uniform(-0.5, 1.5), 3) for _ in range(count)])

    def survivors(alive: list[int]) -> Curve:
        if alive and np.linalg.cond(effects[np.ix_(alive, alive)]) > 1e6:
            raise Unclear

        def at(p: Array) -> list[Array]:
            rates, states = np.array([p, *(rate + 0 * p for rate in growth[1:])]), np.zeros((count, len(p)))
            if alive:
                states[alive] = np.linalg.solve(effects[np.ix_(alive, alive)], -rates[alive])
            return [*states, p]
        return Curve(at, between(-1.1, 3.1)[::3])

    sums = [" + ".join(f"({effects[i, j]})*x{j}" for j in range(count)) for i in range(count)]
    return System([f"x{i}*({'p' if i == 0 else growth[i]} + {sums[i]})" for i in range(count)],
                  [survivors(list(alive)) for size in range(count + 1)
                   for alive in itertools.combinations(range(count), size)], (-1, 3), has_faces=True)


def neuron(random: Random) -> System:
    """A membrane with an instant inward current and up to three gated ones; the applied current varies."""
    def gate(half: float, width: float) -> str:
        return f"1/(1 + exp(({half} - x0)/{width}))"

    leak, inward = decades(random, 0.3, 3), decades(random, 1, 8)
    fast = gate(round(random.uniform(-25, 0), 1), decades(random, 3, 10))
    gates = [gate(round(random.uniform(-45, 12), 1), decades(random, 0.5, 15)) for _ in range(random.randint(1, 3))]
    outward = " + ".join(f"{decades(random, 1, 12)}*x{k + 1}^{random.choice([1, 2, 4])}" for k in range(len(gates)))
    current = f"{leak}*(x0 + 60) + {inward}*{fast}*(x0 - 100) + ({outward})*(x0 + 84)"

    def clamped(voltage: Array) -> list[Array]:
        values = {"x0": voltage, "exp": np.exp}
        values |= {f"x{k + 1}": eval(formula, values) for k, formula in enumerate(gates)}
        return [*(np.asarray(values[f"x{k}"]) for k in range(len(gates) + 1)), eval(current.replace("^", "**"), values)]

    rates = [f"(p - ({current}))/{decades(random, 1, 20)}",
             *(f"({formula} - x{k + 1})/{decades(random, 1, 3000)}" for k, formula in enumerate(gates))]
    knots = np.concatenate([between(-300, -101)[::30], between(-100, 60), between(61, 2000)[::10]])
    return System(rates, [Curve(clamped, knots)], (-random.uniform(0, 50), random.uniform(50, 400)), -math.inf)


def gene_loop(random: Random) -> System:
    """A loop of steep Hill functions; the first gene's basal rate varies."""
    count = random.randint(2, 6)
    decay = [decades(random, 0.2, 3) for _ in range(count)]
    links = []
    for i in range(count):
        source, half, power = f"x{(i - 1) % count}", decades(random, 0.1, 1.5), random.choice([1, 2, 2.5, 4, 8, 16])
        top = f"{source}^{power}" if random.random() < 0.5 else f"{half}^{power}"
        links.append(f"{decades(random, 0.5, 6)}*{top}/({half}^{power} + {source}^{power})")

    def chain(first: Array) -> list[Array]:
        values = {"x0": first}
        for i in range(1, count):
            values[f"x{i}"] = eval(links[i].replace("^", "**"), dict(values)) / decay[i]
        return [*values.values(), decay[0] * first - eval(links[0].replace("^", "**"), dict(values))]

    rates = [f"{'p + ' if i == 0 else ''}{links[i]} - {decay[i]}*x{i}" for i in range(count)]
    return System(rates, [Curve(chain, np.exp(between(-7, 4)))], (0.01, random.uniform(0.5, 4)))


def enzyme(random: Random) -> System:
    """Edelstein's network: autocatalysis, and removal by an enzyme whose total is conserved."""
    bind, split, turn, total = (decades(random, 0.3, 3), decades(random, 0.3, 3), decades(random, 0.3, 3),
                                decades(random, 5, 100))
    back = decades(random, 0.01, 0.5)

    def at(x: Array) -> list[Array]:
        free = total * (split + turn) / (bind * x + back + split + turn)
        return [x, free, total - free, x + (bind * x * free - split * (total - free)) / x]

    flux = f"({bind}*x0 + {back})*x1 - ({split} + {turn})*x2"
    return System([f"p*x0 - x0^2 - {bind}*x0*x1 + {split}*x2", f"-({flux})", flux],
                  [Curve(at, np.exp(between(-14, 6)))], (0.5, random.uniform(10, 60)), total="x1 + x2",
                  initial=[1, 0.75 * total, 0.25 * total])


def reactor(random: Random) -> System:
    """Gray and Scott's tank, whose reacting states form an isola in the flow; it vanishes at a decay of 1/16."""
    decay = 0.0625 - decades(random, 1e-5, 0.05)
    radius = math.sqrt(0.25 - 4 * decay)

    def isola(angle: Array) -> list[Array]:
        flow = decay * np.exp(2 * np.arcsinh(radius * np.sin(angle) / math.sqrt(4 * decay)))
        fuel = 0.5 + radius * np.cos(angle)
        return [fuel, (flow + decay) / fuel, flow]

    span = (1e-4, decades(random, 0.3, 10))
    return System(["p*(1 - x0) - x0*x1^2", f"x0*x1^2 - (p + {decay})*x1"],
                  [Curve(at_rest(1, 0), between(-0.1, 11)), Curve(isola, between(0, 2 * math.pi))], span,
                  random.choice([0, -math.inf]), has_faces=True)


def cells(random: Random) -> System:
    """Identical bistable cells, drawn to their mean. Each sits on one of the three roots of one cubic."""
    count, pull, offset = random.randint(2, 4), round(random.uniform(0.05, 0.6), 3), random.choice([0, 1, 5])
    size = 2 * math.sqrt((1 - pull) / 3)

    def pattern(roots: tuple[int, ...]) -> Curve:
        def at(angle: Array) -> list[Array]:
            states = [size * np.cos(angle + 2 * math.pi * root / 3) for root in roots]
            return [*(v + offset for v in states), states[0]**3 - (1 - pull) * states[0] - pull * sum(states) / count]
        return Curve(at, np.linspace(0, math.pi / 3, 400))

    mean = "(" + " + ".join(f"x{i}" for i in range(count)) + f")/{count}"
    alike = Curve(lambda v: [*[v + offset] * count, v**3 - v], between(-3, 3))
    patterns = [pattern(roots) for roots in itertools.product(range(3), repeat=count) if len(set(roots)) > 1]
    return System([f"p + (x{i} - {offset}) - (x{i} - {offset})^3 + {pull}*({mean} - x{i})" for i in range(count)],
                  [alike, *patterns], (-1, 1), -math.inf, has_multiple_points=True)


def planted(random: Random) -> System:
    """A line of equilibria and a narrow isola, with a narrow window of oscillation, in bent coordinates."""
    centre, width, height = round(random.uniform(1, 4), 3), decades(random, 0.003, 0.5), decades(random, 0.05, 0.8)
    window, half, bend = round(random.uniform(1, 4), 3), decades(random, 0.01, 0.4), round(random.uniform(-1, 1), 2)
    drive = f"(-x0*(((x0 - 2)/{height})^2 + ((p - {centre})/{width})^2 - 1))"
    u = f"(x1 - ({bend})*x0^2)"
    growth = f"({half}^2 - (p - {window})^2 - {u}^2 - x2^2)"

    def isola(angle: Array) -> list[Array]:
        x = 2 + height * np.cos(angle)
        return [x, bend * x**2, 0 * x, centre + width * np.sin(angle)]

    return System([drive, f"{growth}*{u} - x2 + 2*({bend})*x0*{drive}", f"{growth}*x2 + {u}"],
                  [Curve(at_rest(0, 0, 0), between(-0.1, 5.1)), Curve(isola, between(0, 2 * math.pi))], (0, 5),
                  -math.inf, has_faces=True)


def driven(random: Random) -> System:
    """A small core with a detached branch, whose parameter arrives through hundreds of stages."""
    bias, cubic = decades(random, 1e-3, 0.2), decades(random, 0.3, 3)
    sides = [Curve(lambda x: [x, cubic * x**2 - bias / x], sign * np.exp(between(-9, 2))) for sign in (1.0, -1.0)]
    core = System([f"{bias} + p*x0 - {cubic}*x0^3"], sides, (-1, 2), -math.inf)
    core = random.choice([core, reactor(random), gene_loop(random)])
    core.stages = random.randint(160, 400)
    return core


def twins(random: Random) -> System:
    """Two points that are as little as 1e-10 apart: the folds of a kink or of an isola, or two Hopf points."""
    centre, gap, bend = round(random.uniform(1, 4), 3), decades(random, 1e-10, 1e-3), round(random.uniform(-1, 1), 2)
    shape, u = random.choice(["kink", "isola", "window"]), f"(x1 - ({bend})*x0^2)"
    points = [("hopf" if shape == "window" else "fold", centre + side * gap) for side in (-1, 1)]
    curves = [Curve(at_rest(0, 0, 0), between(-0.1, 5.1))]
    drive, growth = "(-x0)", "(-1)"
    if shape == "kink":
        size = float(f"{(gap / 2)**(1 / 3):.3g}")
        drive = f"(p - {centre} + 3*{size}^2*(x0 - 1) - (x0 - 1)^3)"
        points = [("fold", centre + side * 2 * size**3) for side in (-1, 1)]
        curves = [Curve(lambda x: [x + 1, bend * (x + 1)**2, 0 * x, centre + x**3 - 3 * size**2 * x], between(-2, 2))]
    elif shape == "isola":
        drive = f"(-x0*((x0 - 2)^2 + (p - {centre})^2 - {gap}^2))"
    else:
        growth = f"({gap}^2 - (p - {centre})^2 - {u}^2 - x2^2)"
    return System([drive, f"{growth}*{u} - x2 + 2*({bend})*x0*{drive}", f"{growth}*x2 + {u}"], curves, (0, 5),
                  -math.inf, has_faces=True, points=points)


KINDS = [epidemic, food_web, neuron, gene_loop, enzyme, reactor, cells, planted, driven]
# No diagram is proved complete with multiple points, or with hundreds of states.
PROVABLE_KINDS = [epidemic, food_web, neuron, gene_loop, enzyme, reactor, planted, twins]
