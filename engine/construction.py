"""Ways to build a first plan. Each can fail, by running out of vehicles."""

from momgrasp.engine.chance import below, shuffle_loose, sort_loose, uniform
from momgrasp.engine.insertion import aim_at, fits_between, has_room, insert_loose
from momgrasp.engine.jit import entry, inline, kernel
from momgrasp.engine.layout import NO_ROUTE, STEP_WORK, Plan
from momgrasp.engine.objectives import DISTANCE
from momgrasp.engine.schedule import tail, travel
from momgrasp.engine.solution import clear, commit, empty_route, insert, is_sound, measure

RETRY_WORK = 20 * STEP_WORK  # spent on failed constructions before the driver gets to look at the clock


@entry
def construct_grasp(plan: Plan, pl: float, rls: int) -> bool:
    """MOMGRASP's InitializeRoutes, tried until it fits the fleet or the retries are used up."""
    stop = plan.work + RETRY_WORK
    while plan.work < stop:
        clear(plan)
        if complete_grasp(plan, pl, rls):
            return True
    return False


@entry
def construct_by_insertion(plan: Plan) -> bool:
    """LSMOVRPTW's start: customers in random order, each at its cheapest position. Retried likewise."""
    aim_at(plan, DISTANCE)
    stop = plan.work + RETRY_WORK
    while plan.work < stop:
        clear(plan)
        shuffle_loose(plan)
        if insert_loose(plan, NO_ROUTE, True) and finish(plan):
            return True
    return False


@entry
def construct_by_due_time(plan: Plan) -> bool:
    """MMOEASA's start: fills one route at a time in order of due time, skipping those that do not fit."""
    clear(plan)
    for customer in range(1, plan.rows):
        plan.keys[customer] = plan.stops[customer].due
    sort_loose(plan)
    while plan.loose_count and plan.used < plan.slots:
        route, left = empty_route(plan), 0
        for index in range(plan.loose_count):
            if _can_append(plan, route, plan.loose[index]):
                insert(plan, plan.loose[index], _last(plan, route))
            else:
                plan.loose[left] = plan.loose[index]
                left += 1
        if left == plan.loose_count:
            return False
        plan.loose_count = left
    return plan.loose_count == 0 and finish(plan)


@kernel
def complete_grasp(plan: Plan, pl: float, rls: int) -> bool:
    """Routes the loose customers in new routes: sequentially with probability `pl`, or else in parallel."""
    for customer in range(1, plan.rows):
        plan.keys[customer] = plan.stops[customer].ready
    sort_loose(plan)
    plan.work += plan.loose_count * (10 + plan.loose_count // 16)
    return (_sequential(plan, rls) if uniform(plan) < pl else _parallel(plan, rls)) and finish(plan)


@kernel
def finish(plan: Plan) -> bool:
    """Commits and measures a complete plan, if it is feasible."""
    if not is_sound(plan):
        return False
    commit(plan)
    measure(plan)
    return True


@kernel
def _sequential(plan: Plan, rls: int) -> bool:
    """Starts a route with the earliest customer, and extends it with one of those that it can serve soonest."""
    while plan.loose_count:
        if plan.used == plan.slots:
            return False
        route, index = empty_route(plan), 0
        while not _can_append(plan, route, plan.loose[index]):
            index += 1
            if index == plan.loose_count:
                return False
        while index >= 0:
            insert(plan, plan.loose[index], _last(plan, route))
            plan.loose_count -= 1
            for later in range(index, plan.loose_count):
                plan.loose[later] = plan.loose[later + 1]
            last, listed = plan.visits[_last(plan, route)], 0
            for candidate in range(plan.loose_count):
                customer = plan.loose[candidate]
                soon = max(travel(plan, last.row, customer), plan.stops[customer].ready - last.leave)
                if (listed < rls or soon < plan.keys[rls - 1]) and _can_append(plan, route, customer):
                    listed = _shortlist(plan, listed, rls, candidate, soon)
            plan.work += plan.loose_count
            index = plan.marks[below(plan, listed)] if listed else -1
    return True


@kernel
def _parallel(plan: Plan, rls: int) -> bool:
    """Appends each customer, earliest first, to one of the routes that end nearest. Each empty route counts."""
    for index in range(plan.loose_count):
        customer, listed = plan.loose[index], 0
        routes = min(plan.slots, plan.span + rls)  # more empty routes than that would not make the list
        for route in range(routes):
            if not plan.preserved[route] and _can_append(plan, route, customer):
                listed = _shortlist(
                    plan, listed, rls, route, travel(plan, plan.visits[_last(plan, route)].row, customer)
                )
        plan.work += routes
        if not listed:
            return False
        insert(plan, customer, _last(plan, plan.marks[below(plan, listed)]))
    return True


@inline
def _shortlist(plan: Plan, listed: int, size: int, candidate: int, key: float) -> int:
    """Offers a candidate to the restricted list in `plan.marks`, of the `size` least keys. Returns its length."""
    if listed == size and key >= plan.keys[size - 1]:
        return listed
    place = min(listed, size - 1)
    while place > 0 and plan.keys[place - 1] > key:
        plan.keys[place], plan.marks[place] = plan.keys[place - 1], plan.marks[place - 1]
        place -= 1
    plan.keys[place], plan.marks[place] = key, candidate
    return min(listed + 1, size)


@inline
def _last(plan: Plan, route: int) -> int:
    return plan.visits[tail(plan, route)].prev


@inline
def _can_append(plan: Plan, route: int, customer: int) -> bool:
    return has_room(plan, route, customer) and fits_between(plan, customer, _last(plan, route), tail(plan, route))
