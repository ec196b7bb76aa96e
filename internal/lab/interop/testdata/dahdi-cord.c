/* usage: dahdi-cord CHANNEL PORT
 * The telephone's end of a looped DAHDI span. It serves one TCP connection in
 * the frames of docs/simulated-line.md, so that the bench's telephone can plug
 * in. It knows DAHDI only from DAHDI's own header. */
#include <dahdi/user.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sched.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

enum { SAMPLES = 80, AHEAD = 10 /* frames, against stalls of an emulated machine */ };
enum { PULSE = 10 }; /* frames; no make or break of a dial is longer */
enum { NO_FEED = 0, RINGING = 3 }; /* of rxhooksig */

struct frame {
	uint8_t state[2];
	int16_t sound[SAMPLES];
};

static int line;

static void set(unsigned long request, int value)
{
	if (ioctl(line, request, &value) < 0)
		err(1, "request %#lx of %d", request, value);
}

/* DAHDI moves no sound while an event waits. */
static int again(ssize_t moved)
{
	if (moved >= 0)
		return 0;
	if (errno != ELAST)
		err(1, "moving sound");
	set(DAHDI_GETEVENT, 0);
	return 1;
}

static int behind(void)
{
	struct pollfd frames = {line, POLLIN};

	return poll(&frames, 1, 0) > 0 && frames.revents & POLLIN;
}

static int await_telephone(int port)
{
	struct sockaddr_in address = {AF_INET, htons(port)};
	int listener = socket(AF_INET, SOCK_STREAM, 0), cord, on = 1;

	if (bind(listener, (struct sockaddr *)&address, sizeof address) || listen(listener, 1) ||
	    (cord = accept(listener, 0, 0)) < 0 || setsockopt(cord, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on))
		err(1, "port %d", port);
	return cord;
}

int main(int argc, char **argv)
{
	struct dahdi_bufferinfo buffers = {.numbufs = DAHDI_MAX_NUM_BUFS, .bufsize = SAMPLES};
	struct frame heard = {{1}}, said = {{0}};
	int cord = await_telephone(atoi(argv[2])), lifted = 0, steady = PULSE;

	sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){1}); /* a dial waits for nobody */
	line = open("/dev/dahdi/channel", O_RDWR);
	set(DAHDI_SPECIFY, atoi(argv[1]));
	set(DAHDI_SETLINEAR, 1);
	if (ioctl(line, DAHDI_SET_BUFINFO, &buffers))
		err(1, "buffers");
	for (int i = 0; i < AHEAD; i++) {
		write(cord, &heard, sizeof heard); /* the telephone answers each */
		while (again(write(line, said.sound, sizeof said.sound))) {}
	}
	for (;;) {
		struct dahdi_params seen = {0};
		int waiting;

		while (again(read(line, heard.sound, sizeof heard.sound))) {}
		if (ioctl(line, DAHDI_GET_PARAMS, &seen))
			err(1, "parameters");
		heard.state[0] = seen.rxhooksig != NO_FEED;
		heard.state[1] = seen.rxhooksig == RINGING;
		if (write(cord, &heard, sizeof heard) != sizeof heard || ioctl(cord, FIONREAD, &waiting))
			err(1, "the cord");
		/* Catching up after a stall would squeeze a pulse to nothing, so the dial waits. */
		if (waiting >= (int)sizeof said && (steady >= PULSE || !behind())) {
			read(cord, &said, sizeof said);
			steady++;
		}
		if (lifted != (said.state[0] & 1)) {
			lifted = !lifted;
			steady = 0;
			set(DAHDI_HOOK, lifted ? DAHDI_OFFHOOK : DAHDI_RINGOFF); /* DAHDI_ONHOOK would drop sound */
		}
		while (again(write(line, said.sound, sizeof said.sound))) {}
	}
}
