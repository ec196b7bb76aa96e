/* alarm panel COUNT | alarm centre: the two ends of spandsp's Contact ID. */

#include "machine.h"

static ademco_contactid_sender_state_t *panel;
static ademco_contactid_receiver_state_t *centre;
static int count, sent;

/* The panel repeats a report without saying so, so its digits are counted. */
static dtmf_rx_state_t *listener;
static int digits;

static void count_digits(void *unused, const char *text, int length)
{
	digits += length;
}

static void panel_ready(void *unused, int outcome, int level, int duration)
{
	if (outcome >= 0)
		fprintf(stderr, "%s after %d digits\n", outcome ? "acknowledged" : "abandoned", digits);
	if (sent == count)
		return;
	sent++; /* and is the zone, a digit to a nibble */
	ademco_contactid_report_t report = {
		.acct = 0x1234, .mt = ADEMCO_CONTACTID_MESSAGE_TYPE_18, .q = ADEMCO_CONTACTID_QUALIFIER_NEW_EVENT,
		.xyz = ADEMCO_CONTACTID_PERSONAL_EMERGENCY, .gg = 0x99, .ccc = sent / 10 * 16 + sent % 10,
	};
	digits = 0;
	ademco_contactid_sender_put(panel, &report);
}

static void centre_heard(void *unused, const ademco_contactid_report_t *r)
{
	fprintf(stderr, "report %04X %02X %X %03X %02X %03X\n", r->acct, r->mt, r->q, r->xyz, r->gg, r->ccc);
}

static void exchange(int16_t heard[FRAME], int16_t said[FRAME])
{
	if (panel) {
		ademco_contactid_sender_rx(panel, heard, FRAME);
		ademco_contactid_sender_tx(panel, said, FRAME);
		dtmf_rx(listener, said, FRAME);
	} else {
		ademco_contactid_receiver_rx(centre, heard, FRAME);
		ademco_contactid_receiver_tx(centre, said, FRAME);
	}
}

int main(int argc, char **argv)
{
	if (argc == 3) {
		count = atoi(argv[2]);
		panel = ademco_contactid_sender_init(NULL, panel_ready, NULL);
		listener = dtmf_rx_init(NULL, count_digits, NULL);
	} else {
		centre = ademco_contactid_receiver_init(NULL, centre_heard, NULL);
	}
	run();
}
