"""Reads the SROS2 policy as sros2 does, and lists what a running node needs from it."""
from fnmatch import fnmatchcase
import posixpath
from xml.etree import ElementTree

from rclpy.node import NodeNameNonExistentError

from .launching import ROOT

_ACTION = {'request': ('send_goal', 'get_result', 'cancel_goal'),
           'subscribe': ('feedback', 'status')}


class Policy:
    """The shipped policy, adapted to a namespace in the way that the manual describes."""

    def __init__(self, namespace=''):
        text = (ROOT / 'resource/sros2_policy.xml').read_text()
        self.root = ElementTree.fromstring(
            text.replace('<!ENTITY site "/">', f'<!ENTITY site "{namespace}/">'),
            ElementTree.XMLParser(target=ElementTree.TreeBuilder(insert_comments=True)))
        self.grants = {
            enclave.get('path'): {
                grant for profile in enclave.iter('profile') for grant in _grants(profile)}
            for enclave in self.root.iter('enclave')}

    def allows(self, enclave, verb, name):
        return any(verb == granted and fnmatchcase(name, pattern)
                   for granted, pattern in self.grants[enclave])

    def refused(self, enclave, needs):
        return sorted(need for need in needs if not self.allows(enclave, *need))


def _grants(profile):
    for rule in profile.findall('*'):
        assert set(rule.attrib.values()) <= {'ALLOW'}, 'this reader does not know DENY'
        for entry in filter(lambda entry: entry.tag is not ElementTree.Comment, rule):
            name = posixpath.join(profile.get('ns'), entry.text.replace('~', profile.get('node')))
            for verb in rule.attrib:
                if verb == 'call':
                    yield from ((part_verb, f'{name}/_action/{part}')
                                for part_verb, parts in _ACTION.items() for part in parts)
                else:
                    yield verb, name


def endpoints(ros, name):
    """Return each (verb, name) that the ROS graph knows of a node in the test's namespace."""
    queries = {'publish': ros.node.get_publisher_names_and_types_by_node,
               'subscribe': ros.node.get_subscriber_names_and_types_by_node,
               'reply': ros.node.get_service_names_and_types_by_node,
               'request': ros.node.get_client_names_and_types_by_node}
    try:
        return {(verb, found) for verb, query in queries.items()
                for found, _ in query(name, ros.namespace)}
    except NodeNameNonExistentError:
        return set()
