#!/usr/bin/env node
require('../../dist/dscreen.cjs');
