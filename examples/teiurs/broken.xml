<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Three mistakes</title></titleStmt>
      <publicationStmt><p>A sample for teiurs.</p></publicationStmt>
      <sourceDesc><p>Fiction, written for this project.</p></sourceDesc>
    </fileDesc>
  </teiHeader>
  <text>
    <body>
      <p><s><w xml:id="w1">The</w> <w xml:id="w2">keeper</w> <w xml:id="w3">lit</w> <w xml:id="w4">her</w>
        <w xml:id="w5">lamp</w><pc xml:id="w6">.</pc></s></p>
    </body>
  </text>
  <standOff>
    <spanGrp type="unit" subtype="mention">
      <span xml:id="m1" from="#w2" to="#w1"/>
      <span xml:id="m2" from="#w4" to="#w4" ana="#m2-fs"/>
    </spanGrp>
    <linkGrp type="schema" subtype="chain">
      <link xml:id="keeper" target="#m1 #m2 #m3"/>
    </linkGrp>
    <fvLib n="unit-fs">
      <fs xml:id="#m2-fs"><f name="form"><string>pronoun</string></f></fs>
    </fvLib>
  </standOff>
</TEI>
