"""Sends goals as RViz does, with rclpy's own action client.

It hears JSON on the topic `by_hand`: [ACTION, X, Y] sends a goal, and [ACTION] cancels all goals.
"""
import json

from action_msgs.srv import CancelGoal
from nav2_msgs.action import NavigateToPose
import rclpy
from rclpy.action import ActionClient
from std_msgs.msg import String


def obey(message):
    action, *target = json.loads(message.data)
    if target:
        goal, client = NavigateToPose.Goal(), ActionClient(node, NavigateToPose, action)
        goal.pose.header.frame_id = 'map'
        goal.pose.pose.position.x, goal.pose.pose.position.y = map(float, target)
        client.wait_for_server()
        client.send_goal_async(goal)
    else:
        client = node.create_client(CancelGoal, f'{action}/_action/cancel_goal')
        client.wait_for_service()
        client.call_async(CancelGoal.Request())


if __name__ == '__main__':
    rclpy.init()
    node = rclpy.create_node('hand')
    node.create_subscription(String, 'by_hand', obey, 10)
    rclpy.spin(node)
