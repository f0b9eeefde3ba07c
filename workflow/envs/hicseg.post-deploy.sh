#!/usr/bin/env bash
set -euo pipefail
pip install "${HICSEG_SOURCE:-.}[all]"
