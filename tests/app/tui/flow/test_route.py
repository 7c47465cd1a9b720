from gsrun.app.core.program import Program, Step
from gsrun.app.tui.flow.route import Stage, Walk, route_of
from gsrun.app.tui.pages.page import Move
from gsrun.data.table.errors import GsrunError

RARE, PLAIN = Step("rare", (), rare=True), Step("plain", ())
ROUTE = route_of(Program("p", "", (), (RARE, PLAIN), analyse=None, examples=()))


def test_rare_steps_come_after_more_options():
    assert ROUTE[-5:] == [PLAIN, Stage.MORE, RARE, Stage.OTHERS, Stage.RUN]


def test_a_place_with_nothing_to_ask_is_passed_in_the_same_direction():
    walk = Walk(ROUTE, PLAIN)
    walk.leave(Move.BACK)
    walk.leave(None)
    assert walk.at is Stage.FITNESS


def test_a_refusal_ends_the_hurry_and_a_detour_ahead_returns():
    walk = Walk(ROUTE, Stage.GAPS, hurried=True)
    walk.send_back(Stage.TIMES, GsrunError("No times.", "times"))
    assert (walk.at, walk.option, walk.hurried) == (Stage.TIMES, "times", False)
    walk.leave(Move.NEXT)
    assert (walk.at, walk.refusal) == (Stage.GAPS, None)


def test_a_detour_back_walks_on_from_there():
    walk = Walk(ROUTE, Stage.RUN)
    walk.go_to(Stage.GAPS)
    walk.leave(Move.RUN)
    assert (walk.at, walk.hurried) == (Stage.FITNESS, True)
