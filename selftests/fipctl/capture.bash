# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# In the guest, for capture.sh: records each board and its wire into the folder $1.
# shellcheck source=selftests/lib.sh
. "$(dirname "$0")/../lib.sh"
set -e
cd "$1"

fipctl config apply fip0 "$top/tools/lab/examples/producer.ini"
fipctl config apply fip1 "$top/tools/lab/examples/consumer.ini"
fipctl io config binio0 1.1 direction=output
fipctl arc send arc0 0 00 &
fipctl arc send arc1 0 00
wait $!

for part in bus0 binio0 ring0; do
	labctl $part record start
done
for device in fip0 fip1 binio0 arc0; do
	start $device fipctl --json capture $device $device.pcap
done

fipctl var write fip0 pressure 1.5 -2
fipctl msg send fip0 0x0002 c0 de
fipctl io set binio0 1.1=1
fipctl arc send arc0 2 cd 01 02
fipctl arc send arc1 1 "$(printf 'cd%0598d' 5)"
fipctl arc send arc0 77 cd ff 2>/dev/null || true
sleep 0.1

for device in fip0 fip1 binio0 arc0; do
	kill -INT "${started[$device]}"
	finish $device
done
labctl bus0 record stop fip-wire.pcap
labctl binio0 record stop binio-wire.pcap
labctl ring0 record stop arc-wire.pcap

fipctl capture fip1 - --count 2 >piped.pcap
expect_failure 1 "cannot write /no/folder" fipctl capture fip1 /no/folder/file
expect_failure 1 "No space left" fipctl capture fip1 /dev/full
expect_failure 3 "timed out" fipctl capture arc0 silent.pcap --timeout 20ms
