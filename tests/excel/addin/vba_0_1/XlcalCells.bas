Attribute VB_Name = "XlcalCells"
' Between a formula's wrapper and Python. xlcal/excel/worksheet.py is the other end.
Option Explicit
Option Private Module

Private Const FAILURE_MARK As String = "#xlcal:"
Private Const FIELDS As Long = 6

' Why each failing cell fails. Kept here, so that there is an answer even when Python cannot start.
Public reasons As New Collection ' LibreOffice, which tests this, would forget a private one between calls

Public Function XlcalCalculate(ByVal formulaName As String, ByVal given As Variant) As Variant
    Dim cell As Range, book As Workbook, message() As Variant, reply As Variant
    Dim i As Long, reason As String, handedAnError As Boolean

    If XlcalWizardIsOpen() Then
        Remember XlcalCallingCell(), "The Function Wizard was open. Close it, and enter the formula again."
        XlcalCalculate = CVErr(xlErrNA)
        Exit Function
    End If

    On Error GoTo failed
    Set cell = XlcalCallingCell()
    If cell Is Nothing Then Set book = ActiveWorkbook Else Set book = cell.Worksheet.Parent
    ReDim message(0 To 1 + FIELDS * (UBound(given) + 1))
    message(0) = formulaName
    message(1) = XlcalIs1904(book)
    For i = 0 To UBound(given)
        If IsObject(given(i)) Then
            PackRange given(i), message, 2 + FIELDS * i
        ElseIf Not IsMissing(given(i)) Then
            message(2 + FIELDS * i) = given(i)
            If IsError(given(i)) Then handedAnError = handedAnError Or (CStr(given(i)) = CStr(CVErr(xlErrValue)))
        End If
    Next i

    reply = XlcalAskPython(message)
    If VarType(reply) = vbString Then
        If Left$(reply, Len(FAILURE_MARK)) = FAILURE_MARK Then reason = Mid$(reply, Len(FAILURE_MARK) + 1)
    End If
    ' Of two nested formulas that fail, the inner one has the cause.
    If Not handedAnError Or Recall(cell) = "" Then Remember cell, reason
    If reason = "" Then XlcalCalculate = reply Else XlcalCalculate = CVErr(xlErrValue)
    Exit Function

failed:
    reason = Err.Description
    If Err.Number <> vbObjectError + 1 Then reason = XlcalNoAnswer(reason)
    Remember cell, reason
    XlcalCalculate = CVErr(xlErrValue)
End Function

Public Function XlcalReason(ByVal target As Variant) As Variant
    Dim cell As Range
    If TypeName(target) <> "Range" Then
        XlcalReason = "Give XLCAL_WHY the cell that shows the error, as in XLCAL_WHY(E1)."
        Exit Function
    End If
    Set cell = target ' in two steps, or LibreOffice would insist that every target is an object
    Set cell = cell.Cells(1, 1)
    If Not IsError(XlcalValues(cell)) Then
        XlcalReason = ""
    ElseIf Recall(cell) <> "" Then
        XlcalReason = Recall(cell)
    Else
        XlcalReason = "xlcal has no reason on record. If the cell shows #SPILL!, clear the cells in its way; " & _
            "if #NAME?, check the spelling; if the error comes from another cell, ask about that one. Otherwise " & _
            "recalculate with Ctrl+Alt+F9, and if this message stays, put the xlcal formula in a cell of its own."
    End If
End Function

Public Function XlcalNoAnswer(ByVal detail As String) As String
    ' xlwings' DLL passes a Python traceback on with its last line first. That line is enough.
    If InStr(detail, "  File """) > 0 Then detail = Split(detail, vbLf)(0)
    XlcalNoAnswer = "xlcal got no answer from Python. Try again; if it still fails, " & _
        "run 'xlcal doctor' at a command prompt. (" & detail & ")"
End Function

' Fills the fields of one argument: values, sheet, top, left, date system, table headers.
Private Sub PackRange(ByVal area As Range, ByRef message() As Variant, ByVal first As Long)
    Dim used As Range, rowCount As Long, columnCount As Long
    If area.Areas.Count > 1 Then
        Err.Raise vbObjectError + 1, , "A reference has several areas. Join them with HSTACK instead."
    End If

    ' Whole columns and rows are cut to the part of the sheet that is in use.
    Set used = area.Worksheet.UsedRange
    rowCount = Within(used.Row + used.Rows.Count - area.Row, area.Rows.Count)
    columnCount = area.Columns.Count
    If columnCount = area.Worksheet.Columns.Count Then columnCount = used.Column + used.Columns.Count - 1

    message(first) = XlcalValues(area.Resize(rowCount, columnCount))
    message(first + 1) = area.Worksheet.Name
    message(first + 2) = area.Row - 1
    message(first + 3) = area.Column - 1
    message(first + 4) = XlcalIs1904(area.Worksheet.Parent)
    message(first + 5) = TableHeaders(area.Resize(1, columnCount))
End Sub

' The bare name of an Excel table leaves out its headers. Empty, unless this is the first row of a table's data.
Private Function TableHeaders(ByVal firstRow As Range) As Variant
    On Error GoTo noTable
    If firstRow.ListObject.HeaderRowRange.Row = firstRow.Row - 1 Then
        TableHeaders = XlcalValues(firstRow.Offset(-1, 0))
    End If
noTable:
End Function

Private Function Within(ByVal wanted As Long, ByVal most As Long) As Long
    Within = wanted
    If wanted > most Then Within = most
    If wanted < 1 Then Within = 1
End Function

' The formula is part of the key, so that a cell never shows the reason of one that stood there before.
Private Function KeyOf(ByVal cell As Range) As String
    KeyOf = cell.Worksheet.Parent.Name & "!" & cell.Worksheet.Name & "!" & cell.Address & cell.Formula
End Function

Private Sub Remember(ByVal cell As Range, ByVal reason As String)
    On Error Resume Next ' there may be no cell, or nothing to remove
    reasons.Remove KeyOf(cell)
    If reason <> "" Then reasons.Add reason, KeyOf(cell)
End Sub

Private Function Recall(ByVal cell As Range) As String
    On Error Resume Next
    Recall = reasons.Item(KeyOf(cell))
End Function
