import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from adaptive_autopilot.control.maths.rotations import from_euler
from adaptive_autopilot.control.maths.vectors import add
from adaptive_autopilot.missions.frames import OdomFrame, to_enu


def matrix(pose):
    place, (w, x, y, z) = pose
    result = np.eye(4)
    result[:3, :3], result[:3, 3] = Rotation.from_quat([x, y, z, w]).as_matrix(), place
    return result


def test_the_body_does_not_jump_in_odom_and_the_chain_gives_its_pose_in_map():
    odom, position, yaw = OdomFrame(), (5.0, -2.0, -3.0), 0.4
    for jump, yaw_jump in (((3.0, -2.0, 1.5), 0.5), ((-1.0, 4.0, 0.0), -1.2)):
        before = matrix(odom.pose(position, from_euler(yaw, -0.2, 0.1)))
        position, yaw = add(position, jump), yaw + yaw_jump
        odom.take_up(position, jump, yaw_jump)
        attitude = from_euler(yaw, -0.2, 0.1)
        after = matrix(odom.pose(position, attitude))
        assert after == pytest.approx(before)
        assert matrix(odom.in_map()) @ after == pytest.approx(matrix(to_enu(position, attitude)))
        position = add(position, (1.0, 2.0, 0.0))
