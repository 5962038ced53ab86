"""The example and help workbooks."""
