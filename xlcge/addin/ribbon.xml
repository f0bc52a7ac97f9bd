<?xml version="1.0" encoding="UTF-8"?>
<!--
  To add a button, add its element here. Its tag names the function of xlcge/actions.py that it runs
  on the active workbook. A button that needs no workbook calls XlcgeClickAnywhere instead, and its
  tag names a function of xlcge/addin/buttons.py, with any last arguments after dots. The Help button lists
  each label with its screentip, apart from those in a menu.
-->
<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="XlcgeTab" label="CGE">
        <group id="XlcgeModel" label="Model">
          <button id="XlcgeInitialize" tag="initialize" label="Initialize"
                  size="large" imageMso="Undo" onAction="XlcgeRibbon.XlcgeClick"
                  screentip="Go back to the base"
                  supertip="Clears every shock and puts the solution back at its base values. Green and pink cells keep what you typed."/>
          <button id="XlcgeSolve" tag="solve" label="Solve"
                  size="large" imageMso="CalculateNow" onAction="XlcgeRibbon.XlcgeClick"
                  screentip="Find the new equilibrium"
                  supertip="Calibrates the model to the SAM and the key parameters, applies the shocks on the Model sheet, and writes the solution. If there is none, the last solution stays."/>
        </group>
        <group id="XlcgeScenarios" label="Scenarios">
          <button id="XlcgeZeroTariff" tag="zero_tariff" label="Zero Tariff"
                  size="large" imageMso="PercentStyle" onAction="XlcgeRibbon.XlcgeClick"
                  screentip="Remove all tariffs, and solve"
                  supertip="Sets every tariff to zero and solves. Your other shocks stay in place."/>
          <button id="XlcgeFullTradeReform" tag="full_trade_reform" label="Full Trade Reform"
                  size="large" imageMso="HyperlinkInsert" onAction="XlcgeRibbon.XlcgeClick"
                  screentip="Remove tariffs and export taxes, and solve"
                  supertip="Sets every tariff and export tax to zero and solves. Your other shocks stay in place."/>
          <button id="XlcgeSolveAll" tag="solve_all" label="Solve All"
                  size="large" imageMso="CalculateFull" onAction="XlcgeRibbon.XlcgeClick"
                  screentip="Run every scenario, and compare them"
                  supertip="Solves each row of the Scenarios sheet from the base, and fills in the Comparison and Pivot sheets. The Model sheet stays as it is."/>
          <button id="XlcgeSaveScenario" tag="save_scenario" label="Save Scenario"
                  size="large" imageMso="FileSaveAs" onAction="XlcgeRibbon.XlcgeClick"
                  screentip="Keep the present shocks as a scenario"
                  supertip="Adds the Model sheet's shocks and closure to the Scenarios sheet, where you can rename them."/>
        </group>
        <group id="XlcgeAnalysis" label="Analysis">
          <button id="XlcgeExplain" tag="explain" label="Explain"
                  size="large" imageMso="TracePrecedents" onAction="XlcgeRibbon.XlcgeClick"
                  screentip="Say why the selected variable moved"
                  supertip="Solves, then shows the selected variable's equation and how much of its change came from each term."/>
          <button id="XlcgeDecompose" tag="decompose" label="Decompose"
                  size="large" imageMso="ChartTypeColumnInsertGallery" onAction="XlcgeRibbon.XlcgeClick"
                  screentip="Split welfare by source, and results by shock"
                  supertip="Solves, then fills in the Decomposition sheet with parts that add up to each total."/>
          <button id="XlcgeSweep" tag="sweep" label="Sweep"
                  size="large" imageMso="ChartTypeXYScatterInsertGallery" onAction="XlcgeRibbon.XlcgeClick"
                  screentip="Chart results against one setting"
                  supertip="Solves over the range on the Sweep sheet. The first click shows that sheet, with tariffs from 0 to 50%."/>
          <button id="XlcgeSensitivity" tag="sensitivity" label="Sensitivity"
                  size="large" imageMso="ChartErrorBars" onAction="XlcgeRibbon.XlcgeClick"
                  screentip="Give each result a range"
                  supertip="Calibrates and solves many times, drawing the uncertain parameters and shocks on the Sensitivity sheet. The first click shows that sheet, with the main elasticities from half to one and a half times their values."/>
        </group>
        <group id="XlcgeData" label="Data">
          <button id="XlcgeImportSam" tag="import_sam" label="Import SAM"
                  size="large" imageMso="ImportTextFile" onAction="XlcgeRibbon.XlcgeClickWithFile"
                  screentip="Make a workbook from your own SAM"
                  supertip="Reads a SAM as it was published, fits it to the model, and opens a new workbook with a report of what was done."/>
          <menu id="XlcgeOtherModels" label="Other Models" size="large" imageMso="FileNew">
            <button id="XlcgeNewPepStatic" tag="new_workbook.pep" label="New PEP-1-1 Workbook"
                    imageMso="FileNew" onAction="XlcgeRibbon.XlcgeClickAnywhere"
                    screentip="Start from the example of the static PEP model"
                    supertip="Saves a workbook of a made-up economy in your Documents folder, under an unused name, and opens it."/>
            <button id="XlcgeNewPepDynamic" tag="new_workbook.pep.10" label="New PEP-1-t Workbook"
                    imageMso="FileNew" onAction="XlcgeRibbon.XlcgeClickAnywhere"
                    screentip="Start from the example of PEP over ten periods"
                    supertip="Saves a workbook of a made-up economy in your Documents folder, under an unused name, and opens it."/>
            <button id="XlcgeNewMongoliaStatic" tag="new_workbook.mongolia" label="New Mongolia Workbook"
                    imageMso="FileNew" onAction="XlcgeRibbon.XlcgeClickAnywhere"
                    screentip="Start from the example of the static Mongolia model"
                    supertip="Saves a workbook of a made-up economy in your Documents folder, under an unused name, and opens it."/>
            <button id="XlcgeNewMongoliaDynamic" tag="new_workbook.mongolia.10" label="New Dynamic Mongolia Workbook"
                    imageMso="FileNew" onAction="XlcgeRibbon.XlcgeClickAnywhere"
                    screentip="Start from the example of the Mongolia model over ten periods"
                    supertip="Saves a workbook of a made-up economy in your Documents folder, under an unused name, and opens it."/>
            <button id="XlcgeNewGlobe" tag="new_workbook.globe" label="New GLOBE Workbook"
                    imageMso="FileNew" onAction="XlcgeRibbon.XlcgeClickAnywhere"
                    screentip="Start from the example of the global model"
                    supertip="Saves a workbook of a made-up world in your Documents folder, under an unused name, and opens it."/>
            <button id="XlcgeImportPepStatic" tag="import_sam.pep" label="Import SAM for PEP-1-1"
                    imageMso="ImportTextFile" onAction="XlcgeRibbon.XlcgeClickWithFile"
                    screentip="Use your own SAM in the static PEP model"
                    supertip="Reads a SAM, fits it to the model, and opens a new workbook."/>
            <button id="XlcgeImportPepDynamic" tag="import_sam.pep.10" label="Import SAM for PEP-1-t"
                    imageMso="ImportTextFile" onAction="XlcgeRibbon.XlcgeClickWithFile"
                    screentip="Use your own SAM in PEP over ten periods"
                    supertip="Reads a SAM, fits it to the model, and opens a new workbook."/>
            <button id="XlcgeImportMongoliaStatic" tag="import_sam.mongolia" label="Import SAM for Mongolia"
                    imageMso="ImportTextFile" onAction="XlcgeRibbon.XlcgeClickWithFile"
                    screentip="Use your own SAM in the static Mongolia model"
                    supertip="Reads a SAM, fits it to the model, and opens a new workbook. A file called sam brings the tables in its folder with it."/>
            <button id="XlcgeImportMongoliaDynamic" tag="import_sam.mongolia.10" label="Import SAM for Dynamic Mongolia"
                    imageMso="ImportTextFile" onAction="XlcgeRibbon.XlcgeClickWithFile"
                    screentip="Use your own SAM in the Mongolia model over ten periods"
                    supertip="Reads a SAM, fits it to the model, and opens a new workbook. A file called sam brings the tables in its folder with it."/>
            <button id="XlcgeImportGlobe" tag="import_sam.globe" label="Import SAM for GLOBE"
                    imageMso="ImportTextFile" onAction="XlcgeRibbon.XlcgeClickWithFile"
                    screentip="Use your own SAM in the global model"
                    supertip="Reads a global SAM, and opens a new workbook."/>
          </menu>
        </group>
        <group id="XlcgeCourse" label="Exercise">
          <button id="XlcgeCheckAnswers" tag="check_answers" label="Check Answers"
                  size="large" imageMso="AcceptInvitation" onAction="XlcgeRibbon.XlcgeClick"
                  screentip="Mark your answers to an exercise"
                  supertip="Gives your student ID its own numbers, marks the answers on the Exercise sheet, and gives a hint for each wrong one."/>
        </group>
        <group id="XlcgeWorkbook" label="Workbook">
          <button id="XlcgeRestore" tag="restore" label="Restore Equations"
                  size="large" imageMso="Refresh" onAction="XlcgeRibbon.XlcgeClick"
                  screentip="Undo your edits to the model's formulas"
                  supertip="Puts back every formula of xlcge's that you changed, on every sheet, and lists what each held. Shocks, green and pink cells and your own variables stay."/>
          <button id="XlcgeUpgrade" tag="upgrade" label="Upgrade Workbook"
                  size="large" imageMso="UpgradeWorkbook" onAction="XlcgeRibbon.XlcgeClick"
                  screentip="Give an older workbook the newer sheets"
                  supertip="For a workbook made by an earlier xlcge. Your data, shocks, notes and sheets stay, and a copy of the file is kept as it was."/>
          <button id="XlcgeCheck" tag="check" label="Check"
                  size="large" imageMso="ErrorChecking" onAction="XlcgeRibbon.XlcgeClick"
                  screentip="Test the SAM and the model"
                  supertip="Tests that the SAM balances, that the model reproduces it, and that Walras' law and homogeneity hold. It changes nothing."/>
          <button id="XlcgeNewWorkbook" tag="new_workbook" label="New Workbook"
                  size="large" imageMso="FileNew" onAction="XlcgeRibbon.XlcgeClickAnywhere"
                  screentip="Start from the Cambodia example"
                  supertip="Saves a fresh Cambodia workbook in your Documents folder, under an unused name, and opens it."/>
          <button id="XlcgeHelp" tag="show_help" label="Help"
                  size="large" imageMso="Help" onAction="XlcgeRibbon.XlcgeClickAnywhere"
                  screentip="Show what the buttons do"
                  supertip="Says how to run an experiment, what each button does, and what to do when one fails."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
