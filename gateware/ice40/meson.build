# None of these is built unless it is asked for: ninja gateware-fit, ninja gateware-bitstream.
netlist = custom_target('netlist',
  input: [gateware_rtl, 'hx8k_top.v'],
  output: 'bridge.json',
  command: [yosys, '-q', '-f', 'verilog -sv', '-p', 'synth_ice40 -top hx8k_top', '-o', '@OUTPUT@',
            '@INPUT@'])

placed = custom_target('placed',
  input: [netlist, 'hx8k_ct256.pcf'],
  output: ['bridge.asc', 'report.json', 'nextpnr.log'],
  command: [nextpnr, '--quiet', '--hx8k', '--package', 'ct256', '--freq', '60', '--seed', '1',
            '--json', '@INPUT0@', '--pcf', '@INPUT1@',
            '--asc', '@OUTPUT0@', '--report', '@OUTPUT1@', '--log', '@OUTPUT2@'])

run_target('gateware-fit', command: [find_program('check_fit.py'), placed[1], gateware_throughput])

icepack = find_program('icepack', required: false)
if icepack.found()
  alias_target('gateware-bitstream', custom_target('bitstream',
    input: placed[0], output: 'bridge.bin', command: [icepack, '@INPUT@', '@OUTPUT@']))
endif
