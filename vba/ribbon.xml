<?xml version="1.0" encoding="UTF-8"?>
<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="xlcalTab" label="xlcal">
        <group id="xlcalModel" label="Calibration">
          <button id="xlcalCalibrate" tag="calibrate" label="Calibrate" size="large" imageMso="CalculateNow"
                  onAction="XlcalRibbon.XlcalButton" screentip="Calibrate"
                  supertip="Calibrate the selected prices, or the table around the selected cell, and write the result sheets."/>
          <button id="xlcalRecalibrate" tag="recalibrate" label="Recalibrate" size="large" imageMso="RefreshAll"
                  onAction="XlcalRibbon.XlcalButton" screentip="Recalibrate"
                  supertip="Calibrate the same prices again, with any new rows and with the values on the settings sheet."/>
          <button id="xlcalBacktest" tag="backtest" label="Backtest" size="large" imageMso="ChartTrendline"
                  onAction="XlcalRibbon.XlcalButton" screentip="Backtest"
                  supertip="See how these settings would have priced options on the calibrated prices, out of sample. Only the backtest sheet is written."/>
          <button id="xlcalSettings" tag="show_settings" label="Settings" size="large" imageMso="PropertySheet"
                  onAction="XlcalRibbon.XlcalButton" screentip="Settings"
                  supertip="Open the settings sheet, where you choose the model, the buckets and the dates."/>
        </group>
        <group id="xlcalFiles" label="Files">
          <button id="xlcalImport" tag="import_prices" label="Import prices" size="large" imageMso="FileOpen"
                  onAction="XlcalRibbon.XlcalButton" screentip="Import prices"
                  supertip="Read price files into a new sheet, with a column for each series."/>
          <button id="xlcalExport" tag="export_report" label="Export report" size="large" imageMso="FileSaveAs"
                  onAction="XlcalRibbon.XlcalButton" screentip="Export report"
                  supertip="Save the results as a workbook of their own, which opens without the add-in."/>
        </group>
        <group id="xlcalLearn" label="Getting started">
          <menu id="xlcalExample" label="Example" size="large" imageMso="FileNew" screentip="Example"
                supertip="Open an example workbook with simulated prices and live formulas.">
            <button id="xlcalExampleGas" tag="example_gas" label="Two gas hubs" onAction="XlcalRibbon.XlcalButton"/>
            <button id="xlcalExamplePrompt" tag="example_prompt" label="Spot with prompt"
                    onAction="XlcalRibbon.XlcalButton"/>
            <button id="xlcalExamplePower" tag="example_power" label="Hourly power with load"
                    onAction="XlcalRibbon.XlcalButton"/>
            <button id="xlcalExampleTransport" tag="example_transport" label="Valuing gas transport"
                    onAction="XlcalRibbon.XlcalButton"/>
            <button id="xlcalExampleStorage" tag="example_storage" label="Valuing swing and storage"
                    onAction="XlcalRibbon.XlcalButton"/>
          </menu>
          <button id="xlcalSelfTest" tag="self_test" label="Self-test" size="large" imageMso="ErrorChecking"
                  onAction="XlcalRibbon.XlcalButton" screentip="Self-test"
                  supertip="Check that xlcal works in this copy of Excel, and show pass or fail for each part."/>
          <button id="xlcalHelp" tag="show_help" label="Help" size="large" imageMso="Help"
                  onAction="XlcalRibbon.XlcalButton" screentip="Help"
                  supertip="Show how to use the buttons, the formulas and the options."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
