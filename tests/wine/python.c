/* python.exe, which no wheel carries. All of the interpreter is in python311.dll. */
#include <windows.h>

int Py_Main(int count, wchar_t **arguments);

int wmain(int count, wchar_t **arguments)
{
    /* Wine starts its desktop from the first process to need one. Were that a child whose output a test reads,
       the desktop would inherit the pipe, and the test would wait for ever. */
    GetDesktopWindow();
    return Py_Main(count, arguments);
}
