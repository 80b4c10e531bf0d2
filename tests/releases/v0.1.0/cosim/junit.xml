<?xml version='1.0' encoding='utf-8'?>
<testsuites name="pairbp cosim" tests="3" failures="0" errors="0" time="1.24">
  <testsuite name="1x2 bpsk bp3" tests="3" failures="0" errors="0" time="1.24">
    <testcase classname="1x2 bpsk bp3.icarus" name="stream, seed 0" time="0.53" />
    <testcase classname="1x2 bpsk bp3.icarus" name="stream, seed 1" time="0.53" />
    <testcase classname="1x2 bpsk bp3.icarus" name="stream, seed 2" time="0.18" />
  </testsuite>
</testsuites>
