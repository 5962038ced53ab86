"""The Python that Excel starts on Windows. Installed add-ins rely on the names of this module and its function."""

from xlcal.excel.addin.environment import restore_folders
from xlcal.excel.addin.type_cache import own_type_cache


def serve(class_id: str) -> None:
    """Answer Excel until it closes. Without a class id, only get ready to, so that doctor can see what fails."""
    restore_folders()
    with own_type_cache():
        from xlcal.excel.bridge import xw
    if class_id:
        xw.serve(class_id)
