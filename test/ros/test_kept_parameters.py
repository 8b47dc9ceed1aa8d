"""A parameter that was set while the planner ran is still so after a restart."""
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.parameter import Parameter

from botohe_planner.ros.planner import Planner
from support.nodes import until


def test_the_parameters_show_what_was_set_unless_the_launch_says_something_new(ros, tmp_path):
    first = ros.start('planner', min_battery=0.2)
    ros.status('waiting_for_map')
    chosen = {'on_link_loss': 'hold', 'min_battery': 0.3, 'auto_replan': True}
    ros.call(SetParameters, 'planner/set_parameters', parameters=[
        Parameter(name, value=value).to_parameter_msg() for name, value in chosen.items()])
    until(lambda: any('"auto_replan": true' in it.read_text() for it in tmp_path.rglob('*.jsonl')))
    assert first.interrupt() == 0

    second = ros.embed(Planner, min_battery=0.2, auto_replan=False)
    until(lambda: second.runtime)
    link, battery, replan = ros.call(
        GetParameters, 'planner/get_parameters', names=list(chosen)).values
    assert (link.string_value, battery.double_value, replan.bool_value) == ('hold', 0.3, False)
    ros.snapshot(lambda it: [alert.fields['name'] for alert in it.alerts
                             if alert.code == 'policy_kept'] == ['on_link_loss', 'min_battery'])
