"""A short descent around the customers that a repair has moved, as in FILO (Accorsi and Vigo, 2021)."""

from momgrasp.engine.algorithms.molns.exchanges import HERE, exchange_near
from momgrasp.engine.algorithms.molns.score import AS_WEIGHTED, SAME, set_costs
from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.edit import keeps_rules
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.records import STEP_WORK, Record, State
from momgrasp.engine.solution.routes import head, is_customer, spend

TRIES = 3  # A descent looks at so many customers for each one that the repair has moved, for at most a step.


@kernel
def descend(state: State, burst: Record) -> bool:
    """Makes exchanges that improve a measured plan, and keeps it measured. False if it is no longer acceptable."""
    set_costs(state, burst, AS_WEIGHTED)
    burst.pending_count = 0
    _note_moved(state, burst)
    has_changed = False
    end = state.search.work + STEP_WORK
    for _ in range(TRIES * burst.pending_count):
        if not burst.pending_count or state.search.work > end:
            break
        burst.pending_count -= 1
        if exchange_near(state, burst, burst.pending[burst.pending_count], -SAME, True):
            if not keeps_rules(state):
                return False
            has_changed = True
            for side in range(2):
                for place in range(HERE - 1, HERE + 2):
                    _note(state, burst, burst.surroundings[side, place])
    if has_changed:
        measure(state)
    return True


@inline
def _note_moved(state: State, burst: Record) -> None:
    """Notes each customer that has another predecessor or successor than in the committed plan."""
    plan = state.plan
    for index in range(plan.touched_count):
        node = plan.visits[head(state, plan.touched[index])].next
        while is_customer(state, node):
            visit = plan.visits[node]
            committed = state.committed.visits[node]
            if visit.next != committed.next or visit.prev != committed.prev:
                _note(state, burst, node)
            node = visit.next
        spend(state, plan.routes[plan.touched[index]].size)


@inline
def _note(state: State, burst: Record, node: int) -> None:
    if node and is_customer(state, node) and burst.pending_count < len(burst.pending):
        burst.pending[burst.pending_count] = node
        burst.pending_count += 1
