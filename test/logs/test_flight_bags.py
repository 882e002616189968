from adaptive_autopilot.logs.flight_bags import FlightBags


def test_each_further_flight_gets_a_folder_with_what_was_said_only_once(tmp_path):
    (tmp_path / "px4.params").write_text("MC_ROLL_P 4\n")
    bags, folders = FlightBags(tmp_path), []
    bags.add_topic("/said", "std_msgs/msg/String")
    for flight in range(2):
        assert bags.begin(flight)
        assert not bags.begin(flight)
        bags.write("/said", flight, b"\0\1\0\0\1\0\0\0\0", is_repeated=flight == 0)
        bags.end()
        folders.append(bags.folder)
    assert folders[1].parent == folders[0] == tmp_path
    assert (folders[1] / "px4.params").read_text() == "MC_ROLL_P 4\n"
    assert "message_count: 2" in (folders[1] / "bag" / "metadata.yaml").read_text()
