"""Measurements that take too long for the test suite. The docs give each one's command and result."""
