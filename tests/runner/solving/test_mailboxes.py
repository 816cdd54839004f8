from concurrent.futures import ThreadPoolExecutor
from queue import Queue

import numpy as np

from momgrasp.runner.solving.mailboxes import Mailbox


def trades(box, number, count):
    received = [[letter.tolist() for letter in box.trade(np.array([number, trade]))] for trade in range(count)]
    box.close()
    return received


def test_in_lockstep_each_hears_from_the_others_in_turn_and_none_waits_for_one_that_has_ended():
    queues = [Queue() for _ in range(3)]
    boxes = [Mailbox(queues, number, lockstep=True) for number in range(3)]
    with ThreadPoolExecutor(3) as pool:
        first, _, _ = pool.map(trades, boxes, range(3), (6, 6, 3))
    assert first == [[], [[2, 0]], [[1, 1]], [[2, 2]], [[1, 3]], []]


def test_otherwise_a_trade_takes_whatever_has_come():
    queues = [Queue(), Queue()]
    one, other = (Mailbox(queues, number, lockstep=False) for number in range(2))
    assert trades(one, 0, 3) == [[], [], []]
    heard, again = trades(other, 1, 2)
    assert sorted(heard) == [[0, 0], [0, 1], [0, 2]] and again == []
