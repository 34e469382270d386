<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>The captain's letter</title></titleStmt>
      <publicationStmt><p>A sample for teiurs.</p></publicationStmt>
      <sourceDesc><p>Fiction, written for this project.</p></sourceDesc>
    </fileDesc>
  </teiHeader>
  <text>
    <body>
      <div type="letter">
        <p xml:id="thanks">My ship, the <hi rend="italic">Freja</hi>, passed your rock on
          <date when="--03-09">the ninth of March</date>. She is safe in port.</p>
        <!-- The second page is torn. -->
        <p xml:id="gift"><hi rend="initial">A</hi>ccept this table. The ship's carpenter made it,<lb/>and he is proud of it.</p>
      </div>
    </body>
  </text>
</TEI>
