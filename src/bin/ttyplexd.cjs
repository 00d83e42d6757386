#!/usr/bin/env node
require('../../dist/ttyplexd.cjs');
