"""What its type of vehicle asks of a route in an extended problem, and what the route then costs."""

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.routes import head, is_customer, tail
from momgrasp.engine.solution.schedule import list_trip, schedule
from momgrasp.engine.solution.state import NO_TYPE, SLACK, Record, State
from momgrasp.engine.solution.timing import departure_time

NODE_BITS = 16  # of a position. Those above them hold 0, or 1 more than the type that the route would change to


@inline
def position_of(node: int, kind: int) -> int:
    return node + ((kind + 1) << NODE_BITS)


@inline
def node_of(position: int) -> int:
    return position & ((1 << NODE_BITS) - 1)


@inline
def type_at(state: State, position: int) -> int:
    named = position >> NODE_BITS
    return named - 1 if named else state.routes[state.visits[position].route].kind


@inline
def is_available(state: State, kind: int) -> bool:
    return state.in_use[kind] < state.types[kind].count


@inline
def price(vehicle: Record, length: float, duration: float) -> float:
    return vehicle.fixed_cost + vehicle.distance_cost * length + vehicle.time_cost * duration


@inline
def duration_without_break(state: State, route: int) -> float:
    last, vehicle = state.visits[tail(state, route)], state.types[state.routes[route].kind]
    return last.leave - departure_time(state, vehicle.end_ready - last.busy, last.depart_low, last.depart_high)


@kernel
def apply_vehicle_rules(state: State, number: int) -> None:
    """Completes the figures of a route whose prefixes are up to date."""
    route, first, last = state.routes[number], head(state, number), state.visits[tail(state, number)]
    vehicle = state.types[route.kind]
    take_stock(state, number)
    if route.size == 0:
        route.feasible, route.duration, route.waiting, route.delay = True, 0.0, 0.0, 0.0
        return
    route.duration = duration_without_break(state, number)
    route.waiting = max(0.0, route.duration - last.busy)
    overrun = max(last.warp, last.leave - vehicle.closing, route.duration - vehicle.max_duration)
    overrun = max(overrun, last.busy - vehicle.max_work, route.distance - vehicle.max_distance)
    route.feasible = overrun <= SLACK and can_take(state, number, route.kind) and _keeps_the_past(state, number)
    if route.feasible and vehicle.break_duration:
        end, _ = list_trip(state, route.kind, first, 0, 0, state.visits[first].next)
        timed = schedule(state, route.kind, end)
        route.feasible, route.duration = timed.feasible, timed.duration
        route.waiting, route.delay = timed.waiting, timed.delay


@inline
def _keeps_the_past(state: State, number: int) -> bool:
    """Whether a route starts with the stops that its vehicle has begun. No other is allowed to have those."""
    node = head(state, number)
    for place in range(1, state.types[state.routes[number].kind].begun + 1):
        node = state.visits[node].next
        if not is_customer(state, node) or state.begun_places[node] != place:
            return False
    return True


@inline
def is_change(state: State, customer: int, kind: int) -> bool:
    """Whether the earlier plan has a customer on another vehicle."""
    return state.owners[customer] != NO_TYPE and state.owners[customer] != kind


@kernel
def take_stock(state: State, number: int) -> None:
    """Works out a route's loads, and what serving its stops is worth. These are not saved by a commit."""
    first, last, visits = head(state, number), tail(state, number), state.visits
    for dimension in range(state.load_count):
        on_board = peak = 0.0  # counted from the load at the departure, until that is known
        delivered, node = 0.0, first
        while node != last:
            if node != first:
                amount = state.loads[node, dimension]
                on_board += amount if state.pickup[node] else -amount
                delivered += 0.0 if state.pickup[node] else amount
            state.peak_after[node, dimension] = on_board
            state.peak_before[node, dimension] = peak = max(peak, on_board)
            node = visits[node].next
        peak = 0.0
        while node != first:
            node = visits[node].prev
            state.peak_before[node, dimension] += delivered
            state.peak_after[node, dimension] = peak = max(peak, state.peak_after[node, dimension] + delivered)
    if state.optional:
        prices, priorities, node = 0.0, 0, visits[first].next
        while node != last:
            prices, priorities, node = (
                prices + state.prices[node],
                priorities + state.priorities[node],
                visits[node].next,
            )
        state.route_prices[number], state.route_priorities[number] = prices, priorities
    if state.earlier_count:
        changes, node = 0, visits[first].next
        while node != last:
            changes, node = changes + is_change(state, node, state.routes[number].kind), visits[node].next
        state.route_changes[number] = changes
    state.work += state.routes[number].size * state.load_count


@kernel
def can_take(state: State, number: int, kind: int) -> bool:
    """Whether a type of vehicle has the room and the skills for a route."""
    node = head(state, number)
    for dimension in range(state.load_count):
        if state.peak_after[node, dimension] > state.types[kind].capacity[dimension]:
            return False
    for _ in range(state.routes[number].size if state.restricted else 0):
        node = state.visits[node].next
        if not state.allowed[node, kind]:
            return False
    return True


@inline
def has_room_after(state: State, node: int, customer: int, kind: int) -> bool:
    """A delivery is on board on all legs before its stop, and a pickup on all after."""
    room = True
    for dimension in range(state.load_count):
        peak = state.peak_after[node, dimension] if state.pickup[customer] else state.peak_before[node, dimension]
        room &= peak + state.loads[customer, dimension] <= state.types[kind].capacity[dimension]
    return room
