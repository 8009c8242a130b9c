<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="decay">
    <listOfParameters>
      <parameter id="supply" value="6" constant="true"/>
      <parameter id="k" value="2" constant="true"/>
      <parameter id="x" value="1" constant="false"/>
    </listOfParameters>
    <listOfRules>
      <rateRule variable="x">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply><minus/><ci>supply</ci><apply><times/><ci>k</ci><ci>x</ci></apply></apply>
        </math>
      </rateRule>
    </listOfRules>
  </model>
</sbml>
