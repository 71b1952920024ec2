# SPDX-License-Identifier: GPL-2.0-or-later
# The installed lab, for hosts that are not Debian. Documentation/lab.md has the commands.
FROM debian:13

COPY . /usr/src/fipstack
RUN apt-get update && apt-get -y --no-install-recommends install make && \
	make -C /usr/src/fipstack STEPS=1 install install-lab && ldconfig && \
	rm -rf /usr/src/fipstack/build /root/.cache /var/lib/apt/lists/*

# The container may run as a user who has no home in it.
ENV FIP_CACHE=/var/tmp/fipstack
WORKDIR /work
CMD ["fip-lab"]
