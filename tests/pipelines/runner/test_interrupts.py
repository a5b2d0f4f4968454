import signal

import pytest

from pipelines.runner.interrupts import Interrupts
from tests.support import sigint_handled_by


@pytest.fixture
def interrupts():
    with sigint_handled_by(signal.default_int_handler):
        yield Interrupts()
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def press_ctrl_c():
    signal.raise_signal(signal.SIGINT)


class PressesWhenCollected:
    def __del__(self):
        press_ctrl_c()


def steps_done(interrupts, *steps):
    """Count the steps that end before Ctrl-C stops the work, which it must."""
    done = []

    def work():
        with interrupts.held_back():
            for step in steps:
                step()
                done.append(step)

    with pytest.raises(KeyboardInterrupt):
        work()
    return len(done)


def test_ctrl_c_waits_for_the_next_check(interrupts):
    assert steps_done(interrupts, press_ctrl_c, list, interrupts.check, list) == 2


def test_ctrl_c_within_a_finaliser_is_not_lost(interrupts):
    def collect():
        PressesWhenCollected()

    assert steps_done(interrupts, collect, list) == 2


def test_a_second_ctrl_c_does_not_wait(interrupts):
    assert steps_done(interrupts, press_ctrl_c, press_ctrl_c, list) == 1


def test_a_download_is_broken_off_at_once(interrupts):
    def download():
        with interrupts.let_through():
            press_ctrl_c()

    assert steps_done(interrupts, download, list) == 0


def test_a_programs_own_handler_stays():
    pressed = []
    with sigint_handled_by(lambda *_: pressed.append(True)), Interrupts().held_back():
        press_ctrl_c()
    assert pressed == [True]
