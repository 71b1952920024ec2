# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# wire.bash FOLDER: runs in the guest, and makes the recordings for wire.sh.
set -e

# The peer's requests are all queued before the arbiter's next poll, which then shows them together.
exchange()
{
	local order

	for order; do
		# shellcheck disable=SC2086
		labctl peer $order
	done
	labctl arbiter start now
	sleep 0.05
	labctl arbiter stop
}

folder=$1
for bus in packed aligned; do
	labctl $bus record start
	sleep 0.4
	labctl $bus record stop "$folder/$bus.pcap"
	labctl $bus-arbiter stop
done

labctl arbiter stop
labctl mixed record start
labctl peer write 0601 01 02 03 04 05 06 07 08
exchange "send 0100 source=0001 count=2 ca fe" "send 0200 source=0001 ack=no be ef"
exchange "request urgent 3000 3001"
exchange "request normal 3002"
exchange "request urgent 3000" "send 0100 01"
labctl arbiter inbox refuse
exchange "request normal 3000" "send 0100 01"
labctl mixed record stop "$folder/mixed.pcap"

labctl binio0 record start
fipctl io config binio0 3.1 direction=output
fipctl io set binio0 3.1=1
labctl binio0 record stop "$folder/f403.pcap"
