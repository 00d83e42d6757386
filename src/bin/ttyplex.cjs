#!/usr/bin/env node
require('../../dist/ttyplex.cjs');
