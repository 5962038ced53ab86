# Runs one ribbon macro on a Mac, then has the add-in put Excel back as it was, even if Python died.
# xlcal install fills in the next line.
python=@INTERPRETER@

# -E and -P keep PYTHONPATH and the working directory off the module path.
failure=$("$python" -E -P -X utf8 -m xlcal.excel.buttons "$1") ||
    failure="xlcal got no answer from Python. Try again; if it still fails, run 'xlcal doctor' in Terminal."

osascript \
    -e 'on run {failure}' \
    -e 'if application "Microsoft Excel" is not running then return' \
    -e 'tell application "Microsoft Excel"' \
    -e 'ignoring application responses' \
    -e 'run VB macro "xlcal.xlam!XlcalFinish" arg1 failure' \
    -e 'end ignoring' \
    -e 'end tell' \
    -e 'end run' \
    -- "$failure" ||
    osascript -e 'display alert "xlcal may not control Excel. Allow it in System Settings, Privacy & Security, Automation."'
