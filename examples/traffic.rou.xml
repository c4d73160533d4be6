<!-- Two streams that cross on the 3 x 3 grid of docs/how-to/running.md. -->
<routes>
    <flow id="east" from="A1B1" to="B1C1" begin="0" end="100000000" period="exp(0.1)"/>
    <flow id="north" from="B0B1" to="B1B2" begin="0" end="100000000" period="exp(0.1)"/>
</routes>
