#!/usr/bin/env node
require('../../dist/ttyplexctl.cjs');
