"""swallow.py FILE RESULT: writes FILE to the terminal, waits for a cursor report, and records the seconds taken."""
import os, sys, time, tty

data = memoryview(open(sys.argv[1], 'rb').read() + b'\x1b[6n')
tty.setraw(0)
while not os.path.exists('go'):
    time.sleep(0.01)

start = time.perf_counter()
while data:
    data = data[os.write(1, data[:65536]):]
while not os.read(0, 64).endswith(b'R'):
    pass
with open(sys.argv[2], 'w') as result:
    print(time.perf_counter() - start, file=result)
time.sleep(600)
