Attribute VB_Name = "XlcalRibbon"
' The buttons. Each one's tag names a function in xlcal/excel/macros.py.
Option Explicit

Private working As Boolean
Private wasUpdating As Boolean, hadEvents As Boolean, hadAlerts As Boolean, wasCalculating As Long

Public Sub XlcalButton(control As IRibbonControl)
    On Error GoTo failed
    #If Mac Then
    #Else
        If Not Application.ActiveProtectedViewWindow Is Nothing Then
            XlcalMessage "This workbook is in Protected View. Click Enable Editing first.", True
            Exit Sub
        End If
    #End If
    If ActiveWorkbook Is Nothing Then Workbooks.Add

    If working Then
        If MsgBox("xlcal has not finished its last task. Start anyway?", vbYesNo, "xlcal") = vbNo Then Exit Sub
    Else
        wasUpdating = Application.ScreenUpdating
        hadEvents = Application.EnableEvents
        hadAlerts = Application.DisplayAlerts
        wasCalculating = Application.Calculation
        working = True
    End If

    Application.EnableCancelKey = xlErrorHandler ' so that Esc, too, ends in XlcalFinish
    Application.StatusBar = "xlcal: starting"
    XlcalStartMacro control.Tag
    Exit Sub

failed:
    XlcalFinish XlcalNoAnswer(Err.Description)
End Sub

' Puts Excel back as it was, however the macro ended.
Public Sub XlcalFinish(ByVal failure As String)
    On Error Resume Next
    If working Then
        Application.ScreenUpdating = wasUpdating
        Application.EnableEvents = hadEvents
        Application.DisplayAlerts = hadAlerts
        If Application.Calculation <> wasCalculating Then Application.Calculation = wasCalculating
        working = False
    End If
    Application.Cursor = xlDefault
    Application.StatusBar = False
    If failure <> "" Then XlcalMessage failure, True
End Sub

Public Sub XlcalMessage(ByVal message As String, ByVal isFailure As Boolean)
    MsgBox message, IIf(isFailure, vbExclamation, vbInformation), "xlcal"
End Sub
