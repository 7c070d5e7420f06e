"""A workshop that follows the steps, one part at a time. It shares no code with the planner."""


def planned_step(fitted, multiple, base):
    """The step nearest to `multiple` base intervals after the part was fitted."""
    wanted = fitted + multiple * base
    before = wanted // base * base
    return before if wanted - before <= base / 2 else before + base


def follow_steps(draw_life, multiple, base, distance):
    """Each replacement on one new slot, as (odometer, age, failed). A multiple of 0 runs to failure."""
    odometer, done = 0.0, []
    while True:
        breaks = odometer + draw_life()
        planned = planned_step(odometer, multiple, base) if multiple else float("inf")
        if min(breaks, planned) > distance:
            return done
        done.append((min(breaks, planned), min(breaks, planned) - odometer, breaks < planned))
        odometer = done[-1][0]


def cost_per_km(draw_life, multiple, base, failure_cost, preventive_cost, distance):
    done = follow_steps(draw_life, multiple, base, distance)
    return sum(failure_cost if failed else preventive_cost for _, _, failed in done) / distance
