.PHONY: demo install build test test-servers bench

# A native package that has to compile needs Node's headers. Those of the running Node spare a download.
NODE_PREFIX := $(shell node -p "require('path').resolve(require('fs').realpathSync(process.execPath), '../..')")
ifneq ($(wildcard $(NODE_PREFIX)/include/node/node_api.h),)
export npm_config_nodedir ?= $(NODE_PREFIX)
endif

demo: build
	node bin/vadalog.js run -C fixtures/demo ownership.vada --format table

install: node_modules/.package-lock.json

node_modules/.package-lock.json: package.json package-lock.json
	npm ci --include=dev --no-audit --no-fund
	touch $@

build: install
	npm run --silent build

test: build
	npm run --silent lint
	npm run --silent typecheck
	npm test

test-servers: build
	bash test/servers/run.sh

bench: build
	node test/bench/main.js $(WORKLOADS)
