Attribute VB_Name = "XlcalHost"
' All that depends on the host: reaching Python, and what only Excel itself can tell.
Option Explicit
Option Private Module

#If Mac Then
#Else
    Private Declare PtrSafe Function FindWindowA Lib "user32" (ByVal kind As String, ByVal title As String) As LongPtr
#End If

Private Const ENTRY_MODULE As String = "xlcal.excel.udf"

' xlwings' module asks this for its settings. They come from the add-in's own sheet and nowhere else,
' so no workbook, nor a file beside one, can choose the program that is run.
Public Function GetConfig(ByVal key As String, Optional ByVal fallback As String = "") As String
    Dim settings As Variant, i As Long
    settings = ThisWorkbook.Worksheets("xlcal.conf").UsedRange.Value2
    GetConfig = fallback
    For i = 1 To UBound(settings, 1)
        If settings(i, 1) = key Then GetConfig = settings(i, 2)
    Next i
End Function

' xlwings' DLL starts this command once, without a shell. It holds nothing of any workbook.
' -E and -P keep PYTHONPATH and the working directory, often a workbook's folder, off the module path.
Public Function XLPyCommand() As String
    XLPyCommand = """" & GetConfig("INTERPRETER") & """ -E -P -c " & _
        """import os, sys; os.chdir(sys.prefix); import xlwings; xlwings.serve('$(CLSID)')"""
End Function

' No workbook goes with a call: xlwings would look in it for Python code.
Public Function XlcalAskPython(ByVal message As Variant) As Variant
    #If Mac Then
        Err.Raise vbObjectError + 1, , "Formulas need Excel for Windows. On a Mac, use the Calibrate button."
    #Else
        XlcalAskPython = XLPy.CallUDF(ENTRY_MODULE, "calculate", CVar(message)) ' by reference, it would cross twice
    #End If
End Function

' Either way XlcalFinish runs at the end. On a Mac, Python cannot reach Excel while a macro runs,
' so the script starts it in the background and calls XlcalFinish itself.
Public Sub XlcalStartMacro(ByVal macroName As String)
    #If Mac Then
        Dim unused As String
        unused = AppleScriptTask("xlcal.applescript", "StartMacro", macroName)
    #Else
        XLPy.SetAttr XLPy.Module("xlwings._xlwindows"), "BOOK_CALLER", ActiveWorkbook
        XlcalFinish XLPy.CallUDF(ENTRY_MODULE, "press", Array(macroName))
    #End If
End Sub

' Not Value, which rounds currency cells to four places. So dates cross as serial numbers, with their date system.
Public Function XlcalValues(ByVal area As Range) As Variant
    XlcalValues = area.Value2
End Function

Public Function XlcalIs1904(ByVal book As Workbook) As Boolean
    XlcalIs1904 = book.Date1904
End Function

' Nothing, when a macro calls the formula.
Public Function XlcalCallingCell() As Range
    If TypeName(Application.Caller) = "Range" Then Set XlcalCallingCell = Application.Caller.Cells(1, 1)
End Function

' The Function Wizard calculates the active cell at every keystroke. The usual sign of it, a disabled toolbar,
' is not enough: that is also so while a workbook opens. In doubt the answer is no, which costs only time.
Public Function XlcalWizardIsOpen() As Boolean
    #If Mac Then
    #Else
        On Error GoTo inDoubt
        If Application.CommandBars("Standard").Controls(1).Enabled Then Exit Function
        If FindWindowA("bosa_sdm_XL9", vbNullString) = 0 Then Exit Function ' the class of Excel's own dialogs
        XlcalWizardIsOpen = (XlcalCallingCell().Address(External:=True) = ActiveCell.Address(External:=True))
inDoubt:
    #End If
End Function
