# Trains a model for each tool that has one, on the corpora of `make data`.

include $(dir $(lastword $(MAKEFILE_LIST)))common.mk

MODELS ?= $(ROOT)/models
TANAKA := $(DATA)/parallel/tanaka-ja-en

.PHONY: all
all: $(addprefix $(MODELS)/,ewt.npparse craft.astarparse sotu.pylm ja-en.overlapmt ja-en.pylm ja-en.weights)

$(MODELS):
	mkdir -p $@

$(MODELS)/ewt.npparse: $(DATA)/dep/en_ewt/train.conllu.gz | $(MODELS)
	npparse train $< -o $@

$(MODELS)/craft.astarparse: $(DATA)/trees/craft/train.mrg.gz $(DATA)/trees/craft/dev.mrg.gz | $(MODELS)
	astarparse train $< --dev $(word 2,$^) -o $@

$(MODELS)/sotu.pylm: $(DATA)/text/sotu/train.txt.gz | $(MODELS)
	pylm train $< --order 5 -o $@

$(MODELS)/ja-en.overlapmt: $(TANAKA)/train.ja.gz $(TANAKA)/train.en.gz | $(MODELS)
	overlapmt train $^ -o $@

$(MODELS)/ja-en.pylm: $(TANAKA)/train.en.gz | $(MODELS)
	pylm train $< --order 5 -o $@

$(MODELS)/ja-en.weights: $(MODELS)/ja-en.overlapmt $(MODELS)/ja-en.pylm $(TANAKA)/dev.ja.gz $(TANAKA)/dev.en.gz
	overlapmt tune -m $< --lm $(wordlist 2,4,$^) -o $@
