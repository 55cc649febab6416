#!/usr/bin/env bash
# Measures iabc against pagmo and NLopt, and its own overhead and scaling. Run it on an idle machine.
#
#   benchmarks/speed.sh [pagmo] [nlopt] [actors] [startup] [runs] [cores] [waiting] [recovery] [reports] [intake]
#                       [nodes] [journal] [slots] [own-time] [outputs] [variables]
#
# On Debian or Ubuntu it installs the peers, with sudo if need be.
set -euo pipefail
cd "$(dirname "$0")/.."
out=$PWD/artifacts/speed
mkdir -p "$out"

packages=(g++ libpagmo-dev libnlopt-cxx-dev libboost-serialization-dev libtbb-dev)
if command -v dpkg >/dev/null && ! dpkg -s "${packages[@]}" >/dev/null 2>&1; then
  sudo=$([ "$(id -u)" = 0 ] || echo sudo)
  $sudo apt-get update
  $sudo apt-get install -y --no-install-recommends "${packages[@]}"
fi

if ! [ "$out/peers" -nt benchmarks/Speed/peers.cpp ]; then
  g++ -std=c++17 -O3 -march=native -Wall benchmarks/Speed/peers.cpp -o "$out/peers" -lpagmo -lnlopt -lboost_serialization -ltbb
fi
dotnet publish -v quiet src/Cli -c Release -o "$out/iabc"
dotnet publish -v quiet benchmarks/Empty -c Release -o "$out/empty"
dotnet publish -v quiet benchmarks/Speed -c Release -o "$out/speed"
"$out/speed/Benchmarks.Speed" "$out" "$@"
