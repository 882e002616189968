from mavlink_vehicle import Vehicle

from adaptive_autopilot.messages import Event
from adaptive_autopilot.px4.mavlink_session import session
from adaptive_autopilot.px4.pilot_messages import PilotMessages


def test_a_long_text_arrives_whole_and_comes_from_the_vehicle():
    vehicle, text = Vehicle({}), "Autotune refused: " + "x" * 82
    with vehicle.on_udp() as link, session(link) as px4:
        px4.say(text, 4)
        px4.is_armed()
    chunks = vehicle.of_kind("STATUSTEXT")
    assert [len(each.text) for each in chunks] == [50, 50, 0]
    assert "".join(each.text for each in chunks) == text
    assert {(each.get_srcSystem(), each.id > 0) for each in chunks} == {(7, True)}


def test_a_warning_is_told_once_in_a_while_and_routine_events_are_not():
    messages, weak = PilotMessages(), Event("weak-motor", "check it", "warning")
    assert messages.of(weak, 0.0) == ("Autotune: weak-motor: check it", 4)
    assert messages.of(weak, 5.0) is messages.of(Event("lift-off"), 5.0) is None
    assert messages.of(weak, 11.0)


def test_a_refusal_is_told_again_on_arming():
    messages = PilotMessages()
    told = messages.of(Event("refused", "COM_OBL_RC_ACT is 7", "warning"), 0.0)
    assert told == messages.of(Event("armed"), 60.0) == ("Autotune refused: COM_OBL_RC_ACT is 7", 4)
