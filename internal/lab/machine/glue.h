/* The callbacks that spandsp's machines need. Each only keeps what it is told. */

#include <stdint.h>
#include <stdlib.h>

#include <spandsp.h>

/* A modem's bits, one to a byte. When it has none to send, it rests on mark. */
typedef struct {
	uint8_t *out, *in;
	int out_length, sent, in_room, received;
	int trainings;
} bits_t;

const fsk_spec_t *fsk_specs(void);
int next_bit(void *bits);
void keep_bit(void *bits, int bit);

/* The outcomes at the two ends of Contact ID, and the reports that came. */
typedef struct {
	int ready, acknowledged, abandoned, count;
	ademco_contactid_report_t reports[8];
} contact_t;

void panel_told(void *contact, int outcome, int level, int duration);
void centre_told(void *contact, const ademco_contactid_report_t *report);

/* The result of a fax call, which is -1 until it is over. */
void fax_ended(t30_state_t *t30, void *result, int code);

/* echo_path writes G.168's path D.2 for 0, and so on, and returns its length. */
int echo_path(int model, double *response);

int write_page(const char *file, uint8_t *rows, int width, int count);
int read_page(const char *file, uint8_t *rows, int width, int room);
