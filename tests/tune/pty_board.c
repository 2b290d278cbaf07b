/* A firmware around anticog on a made-up motor, at the master end of a pseudo-terminal.
 *
 *   pty_board FD FLASH_FILE
 *
 * It does not keep real time. It waits for the host after each 0.4 s of its own, so a busy machine
 * cannot make it fail. It ends when stdin does, and prints whether a tuning still drives. */
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "anticog.h"

enum { COUNTS = 4096, SUBSTEPS = 8, TICKS_AHEAD = 400, BYTES_IN_TICK = 11 };
static const double TURN = 6.283185307179586, TICK = 1e-3, VOLTS = 12;

static anticog board;
static unsigned char flash[ANTICOG_SAVED_BYTES];
static double angle, speed;

static void move(double volts) {
  for (int i = 0; i < SUBSTEPS; i++) {
    const double h = TICK / SUBSTEPS;
    const double middle = angle + speed * h / 2;
    const double cogging = 0.2 * sin(12 * middle + 1) + 0.25 * sin(42 * middle);
    const double change = h * (200 * (volts + cogging) - 30 * speed);
    angle += h * (speed + change / 2);
    speed += change;
  }
}

static void serve(int port, const char* flash_file) {
  unsigned char bytes[BYTES_IN_TICK];
  int n = 0;
  for (int byte; n < BYTES_IN_TICK && (byte = anticog_transmit(&board)) >= 0;) bytes[n++] = byte;
  if (n > 0 && write(port, bytes, n) < 0) return;
  if (!anticog_wants_save(&board)) return;
  FILE* file = fopen(flash_file, "wb");
  fwrite(flash, 1, anticog_save(&board, flash, sizeof flash), file);
  fclose(file);
}

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const int port = atoi(argv[1]);
  anticog_init(&board, COUNTS, 1000 * VOLTS);
  FILE* file = fopen(argv[2], "rb");
  if (file) {
    anticog_restore(&board, flash, fread(flash, 1, sizeof flash, file));
    fclose(file);
  }
  for (uint32_t tick = 0, heard = 0;; tick++) {
    struct pollfd inputs[] = {{port, POLLIN, 0}, {STDIN_FILENO, POLLIN, 0}};
    poll(inputs, 2, tick - heard > TICKS_AHEAD ? -1 : 0);
    if (inputs[1].revents) break;
    if (inputs[0].revents & POLLIN) {
      unsigned char bytes[BYTES_IN_TICK];
      const ssize_t n = read(port, bytes, sizeof bytes);
      for (ssize_t i = 0; i < n; i++) anticog_receive(&board, bytes[i]);
      heard = tick;
    }
    const long count =
        lround(floor((angle + 0.01 * sin(angle)) / TURN * COUNTS + 2.0 * rand() / RAND_MAX - 1));
    move(anticog_step(&board, (uint32_t)count % COUNTS, 1000 * tick, 0) * VOLTS / 32767);
    serve(port, argv[2]);
  }
  printf("%s\n", anticog_is_tuning(&board) ? "driving" : "at rest");
  return 0;
}
