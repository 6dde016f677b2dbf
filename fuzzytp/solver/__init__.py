"""The only place that talks to HiGHS: statuses, time, the working set of routes, and cuts."""
