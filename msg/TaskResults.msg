# All of a robot's results in its latest mission. Latch it, and send it again with each new one.

std_msgs/Header header
TaskResult[] results
