/* The generated controller, wired to interrupts. Call these from outside any interrupt. */
#ifndef DRIVE_H
#define DRIVE_H

/* Call with the shaft at rest. Returns 1 if the board held a memory that this controller saved. */
int drive_init(void);

/* This also abandons a calibration. */
void drive_set_speed(float rad_per_s);

/* Runs the motor at speeds of its own, until CTL_CALIBRATING ends. Then the set speed holds again.
 */
void drive_calibrate(void);

void drive_set_learning(int on);
void drive_set_compensation(int on);

/* The CTL_ bits of ctl.h. */
unsigned drive_status(void);

/* Freezes learning, and stores what has been learned and the calibration. */
void drive_save(void);

#endif
