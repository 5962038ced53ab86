Attribute VB_Name = "XlcalDialogs"
' File dialogs that the Python macros call. Each gives "" when cancelled. Excel for Mac takes no file filters.
Option Explicit
Option Private Module

' The chosen files, one on each line.
Public Function XlcalAskOpen() As String
    Dim chosen As Variant
    #If Mac Then
        chosen = Application.GetOpenFilename()
    #Else
        chosen = Application.GetOpenFilename( _
            "Price files,*.csv;*.tsv;*.txt;*.xlsx;*.xlsm;*.xlsb;*.xls;*.ods,All files,*.*", _
            Title:="Import prices", MultiSelect:=True)
    #End If
    If IsArray(chosen) Then chosen = Join(chosen, vbLf)
    If VarType(chosen) = vbString Then XlcalAskOpen = chosen
End Function

Public Function XlcalAskSave(ByVal suggestedName As String) As String
    Dim chosen As Variant
    #If Mac Then
        chosen = Application.GetSaveAsFilename(suggestedName)
    #Else
        chosen = Application.GetSaveAsFilename(suggestedName, "Excel workbook,*.xlsx", Title:="Export report")
        ' Only the Mac's dialog asks this itself.
        If VarType(chosen) = vbString Then
            If CreateObject("Scripting.FileSystemObject").FileExists(chosen) Then
                If MsgBox("Replace " & chosen & "?", vbYesNo + vbDefaultButton2, "xlcal") = vbNo Then Exit Function
            End If
        End If
    #End If
    If VarType(chosen) = vbString Then XlcalAskSave = chosen
End Function
