# Included by each experiment's Makefile. Results go to $(OUT), and a run that was stopped resumes there.

ROOT := $(abspath $(dir $(lastword $(MAKEFILE_LIST)))..)
DATA ?= $(ROOT)/../shared/data
RESULTS ?= $(ROOT)/build/experiments
OUT := $(RESULTS)/$(notdir $(CURDIR))

export PATH := $(if $(VIRTUAL_ENV),,$(ROOT)/.venv/bin:)$(PATH)
export PYTHONPATH := $(ROOT)
SHELL := bash
.SHELLFLAGS := -eo pipefail -c
.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:

$(OUT):
	mkdir -p $@
