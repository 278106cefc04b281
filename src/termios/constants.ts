// Every constant by its C name, with the host's value. One that some platform
// lacks is undefined there.

import { HOST_ABI } from "../../ffi/abi/mod.ts";

const { iflag, oflag, cflag, lflag, cc, speed, actions } = HOST_ABI.constants;

/** Ignore a break. */
export const IGNBRK: number = iflag.IGNBRK;
/** A break flushes the queues and sends SIGINT. */
export const BRKINT: number = iflag.BRKINT;
/** Drop bytes with parity or framing errors. */
export const IGNPAR: number = iflag.IGNPAR;
/** Put 0xff 0x00 before bytes with errors. */
export const PARMRK: number = iflag.PARMRK;
/** Check the parity of input. */
export const INPCK: number = iflag.INPCK;
/** Clear the top bit of input. */
export const ISTRIP: number = iflag.ISTRIP;
/** Read NL as CR. */
export const INLCR: number = iflag.INLCR;
/** Drop CR from input. */
export const IGNCR: number = iflag.IGNCR;
/** Read CR as NL. */
export const ICRNL: number = iflag.ICRNL;
/** Read capitals as small letters. */
export const IUCLC: number | undefined = iflag.IUCLC;
/** STOP and START pause and resume output. */
export const IXON: number = iflag.IXON;
/** Any character resumes output. */
export const IXANY: number = iflag.IXANY;
/** Send STOP and START to pace input. */
export const IXOFF: number = iflag.IXOFF;
/** Ring the bell when the input queue is full. */
export const IMAXBEL: number = iflag.IMAXBEL;
/** Erase whole UTF-8 characters. */
export const IUTF8: number | undefined = iflag.IUTF8;

/** Process output. */
export const OPOST: number = oflag.OPOST;
/** Write small letters as capitals. */
export const OLCUC: number | undefined = oflag.OLCUC;
/** Write NL as CR NL. */
export const ONLCR: number = oflag.ONLCR;
/** Write CR as NL. */
export const OCRNL: number = oflag.OCRNL;
/** Write no CR in column 0. */
export const ONOCR: number = oflag.ONOCR;
/** NL also returns to column 0. */
export const ONLRET: number = oflag.ONLRET;
/** Pad with fill characters in place of delays. */
export const OFILL: number | undefined = oflag.OFILL;
/** The fill character is DEL, not NUL. */
export const OFDEL: number | undefined = oflag.OFDEL;
/** Mask of the delay after a newline. */
export const NLDLY: number | undefined = oflag.NLDLY;
/** Newline delay, style 0. */
export const NL0: number | undefined = oflag.NL0;
/** Newline delay, style 1. */
export const NL1: number | undefined = oflag.NL1;
/** Mask of the delay after a carriage return. */
export const CRDLY: number | undefined = oflag.CRDLY;
/** Carriage return delay, style 0. */
export const CR0: number | undefined = oflag.CR0;
/** Carriage return delay, style 1. */
export const CR1: number | undefined = oflag.CR1;
/** Carriage return delay, style 2. */
export const CR2: number | undefined = oflag.CR2;
/** Carriage return delay, style 3. */
export const CR3: number | undefined = oflag.CR3;
/** Mask of the delay after a tab. */
export const TABDLY: number | undefined = oflag.TABDLY;
/** Tab delay, style 0. */
export const TAB0: number | undefined = oflag.TAB0;
/** Tab delay, style 1. */
export const TAB1: number | undefined = oflag.TAB1;
/** Tab delay, style 2. */
export const TAB2: number | undefined = oflag.TAB2;
/** Write tabs as spaces. */
export const TAB3: number | undefined = oflag.TAB3;
/** Linux's other name for TAB3. */
export const XTABS: number | undefined = oflag.XTABS;
/** Mask of the delay after a backspace. */
export const BSDLY: number | undefined = oflag.BSDLY;
/** Backspace delay, style 0. */
export const BS0: number | undefined = oflag.BS0;
/** Backspace delay, style 1. */
export const BS1: number | undefined = oflag.BS1;
/** Mask of the delay after a vertical tab. */
export const VTDLY: number | undefined = oflag.VTDLY;
/** Vertical tab delay, style 0. */
export const VT0: number | undefined = oflag.VT0;
/** Vertical tab delay, style 1. */
export const VT1: number | undefined = oflag.VT1;
/** Mask of the delay after a form feed. */
export const FFDLY: number | undefined = oflag.FFDLY;
/** Form feed delay, style 0. */
export const FF0: number | undefined = oflag.FF0;
/** Form feed delay, style 1. */
export const FF1: number | undefined = oflag.FF1;
/** The BSD flag that writes tabs as spaces. */
export const OXTABS: number | undefined = oflag.OXTABS;
/** Drop ^D from output. */
export const ONOEOT: number | undefined = oflag.ONOEOT;
/** Newline delay, style 2. */
export const NL2: number | undefined = oflag.NL2;
/** Newline delay, style 3. */
export const NL3: number | undefined = oflag.NL3;

/** Mask of the character size. */
export const CSIZE: number = cflag.CSIZE;
/** 5 bits in a character. */
export const CS5: number = cflag.CS5;
/** 6 bits in a character. */
export const CS6: number = cflag.CS6;
/** 7 bits in a character. */
export const CS7: number = cflag.CS7;
/** 8 bits in a character. */
export const CS8: number = cflag.CS8;
/** Two stop bits. */
export const CSTOPB: number = cflag.CSTOPB;
/** Turn the receiver on. */
export const CREAD: number = cflag.CREAD;
/** Use a parity bit. */
export const PARENB: number = cflag.PARENB;
/** Parity is odd. */
export const PARODD: number = cflag.PARODD;
/** Hang up on the last close. */
export const HUPCL: number = cflag.HUPCL;
/** Ignore carrier. */
export const CLOCAL: number = cflag.CLOCAL;
/** RTS/CTS flow control. */
export const CRTSCTS: number = cflag.CRTSCTS;
/** Parity is fixed: mark with PARODD, else space. */
export const CMSPAR: number | undefined = cflag.CMSPAR;
/** Use an RS-485 address bit. */
export const ADDRB: number | undefined = cflag.ADDRB;
/** Mask of Linux's output speed code. */
export const CBAUD: number | undefined = cflag.CBAUD;
/** The bit of CBAUD that marks the higher codes. */
export const CBAUDEX: number | undefined = cflag.CBAUDEX;
/** Mask of Linux's input speed code. */
export const CIBAUD: number | undefined = cflag.CIBAUD;
/** How far CIBAUD lies from CBAUD, in bits. */
export const IBSHIFT: number | undefined = cflag.IBSHIFT;
/** Leave the control flags as they are. */
export const CIGNORE: number | undefined = cflag.CIGNORE;
/** CTS paces output. */
export const CCTS_OFLOW: number | undefined = cflag.CCTS_OFLOW;
/** RTS paces input. */
export const CRTS_IFLOW: number | undefined = cflag.CRTS_IFLOW;
/** DTR paces input. */
export const CDTR_IFLOW: number | undefined = cflag.CDTR_IFLOW;
/** DSR paces output. */
export const CDSR_OFLOW: number | undefined = cflag.CDSR_OFLOW;
/** Carrier paces output. */
export const CCAR_OFLOW: number | undefined = cflag.CCAR_OFLOW;
/** Carrier flow control, by its old name. */
export const MDMBUF: number | undefined = cflag.MDMBUF;
/** Do not raise RTS and DTR on open. */
export const CNO_RTSDTR: number | undefined = cflag.CNO_RTSDTR;
/** DTR/CTS flow control. */
export const CDTRCTS: number | undefined = cflag.CDTRCTS;
/** Mask of all hardware flow control. */
export const CHWFLOW: number | undefined = cflag.CHWFLOW;

/** INTR, QUIT and SUSP send signals. */
export const ISIG: number = lflag.ISIG;
/** Read by lines, with editing. */
export const ICANON: number = lflag.ICANON;
/** Mark capitals with a backslash. */
export const XCASE: number | undefined = lflag.XCASE;
/** Echo input. */
export const ECHO: number = lflag.ECHO;
/** ERASE rubs a character out. */
export const ECHOE: number = lflag.ECHOE;
/** KILL echoes a newline. */
export const ECHOK: number = lflag.ECHOK;
/** Echo NL even without ECHO. */
export const ECHONL: number = lflag.ECHONL;
/** Signal characters flush nothing. */
export const NOFLSH: number = lflag.NOFLSH;
/** Stop background jobs that write. */
export const TOSTOP: number = lflag.TOSTOP;
/** Echo control characters as ^X. */
export const ECHOCTL: number = lflag.ECHOCTL;
/** Show erased characters between slashes. */
export const ECHOPRT: number = lflag.ECHOPRT;
/** KILL rubs the line out. */
export const ECHOKE: number = lflag.ECHOKE;
/** Output is being discarded. */
export const FLUSHO: number = lflag.FLUSHO;
/** Input waits to be retyped. */
export const PENDIN: number = lflag.PENDIN;
/** Turn on LNEXT, WERASE and the other extensions. */
export const IEXTEN: number = lflag.IEXTEN;
/** The other side edits and echoes. */
export const EXTPROC: number = lflag.EXTPROC;
/** WERASE stops at punctuation. */
export const ALTWERASE: number | undefined = lflag.ALTWERASE;
/** STATUS prints nothing. */
export const NOKERNINFO: number | undefined = lflag.NOKERNINFO;

/** Index of the character that sends SIGINT. */
export const VINTR: number = cc.VINTR;
/** Index of the character that sends SIGQUIT. */
export const VQUIT: number = cc.VQUIT;
/** Index of the character that erases a character. */
export const VERASE: number = cc.VERASE;
/** Index of the character that erases the line. */
export const VKILL: number = cc.VKILL;
/** Index of the end-of-file character. */
export const VEOF: number = cc.VEOF;
/** Index of the read timer, in tenths of a second. */
export const VTIME: number = cc.VTIME;
/** Index of the byte count that a read waits for. */
export const VMIN: number = cc.VMIN;
/** Index of the unused switch character. */
export const VSWTC: number | undefined = cc.VSWTC;
/** Index of the character that resumes output. */
export const VSTART: number = cc.VSTART;
/** Index of the character that pauses output. */
export const VSTOP: number = cc.VSTOP;
/** Index of the character that sends SIGTSTP. */
export const VSUSP: number = cc.VSUSP;
/** Index of a second line end. */
export const VEOL: number = cc.VEOL;
/** Index of a third line end. */
export const VEOL2: number = cc.VEOL2;
/** Index of the character that retypes the line. */
export const VREPRINT: number = cc.VREPRINT;
/** Index of the character that discards output. */
export const VDISCARD: number = cc.VDISCARD;
/** Index of the character that erases a word. */
export const VWERASE: number = cc.VWERASE;
/** Index of the character that quotes the next. */
export const VLNEXT: number = cc.VLNEXT;
/** Length of `c_cc`. */
export const NCCS: number = cc.NCCS;
/** The value that disables a special character. */
export const _POSIX_VDISABLE: number = cc._POSIX_VDISABLE;
/** Index of the character that sends SIGTSTP when read. */
export const VDSUSP: number | undefined = cc.VDSUSP;
/** Index of the character that sends SIGINFO. */
export const VSTATUS: number | undefined = cc.VSTATUS;
/** Index of a second ERASE. */
export const VERASE2: number | undefined = cc.VERASE2;

/** The speed that hangs up. */
export const B0: number = speed.B0;
/** 50 bits per second. */
export const B50: number = speed.B50;
/** 75 bits per second. */
export const B75: number = speed.B75;
/** 110 bits per second. */
export const B110: number = speed.B110;
/** 134 bits per second. */
export const B134: number = speed.B134;
/** 150 bits per second. */
export const B150: number = speed.B150;
/** 200 bits per second. */
export const B200: number = speed.B200;
/** 300 bits per second. */
export const B300: number = speed.B300;
/** 600 bits per second. */
export const B600: number = speed.B600;
/** 1200 bits per second. */
export const B1200: number = speed.B1200;
/** 1800 bits per second. */
export const B1800: number = speed.B1800;
/** 2400 bits per second. */
export const B2400: number = speed.B2400;
/** 4800 bits per second. */
export const B4800: number = speed.B4800;
/** 7200 bits per second. */
export const B7200: number = speed.B7200;
/** 9600 bits per second. */
export const B9600: number = speed.B9600;
/** 14400 bits per second. */
export const B14400: number = speed.B14400;
/** 19200 bits per second. */
export const B19200: number = speed.B19200;
/** 28800 bits per second. */
export const B28800: number = speed.B28800;
/** 33600 bits per second. */
export const B33600: number | undefined = speed.B33600;
/** 38400 bits per second. */
export const B38400: number = speed.B38400;
/** 57600 bits per second. */
export const B57600: number = speed.B57600;
/** 76800 bits per second. */
export const B76800: number = speed.B76800;
/** 115200 bits per second. */
export const B115200: number = speed.B115200;
/** 153600 bits per second. */
export const B153600: number | undefined = speed.B153600;
/** 230400 bits per second. */
export const B230400: number = speed.B230400;
/** 307200 bits per second. */
export const B307200: number | undefined = speed.B307200;
/** 460800 bits per second. */
export const B460800: number | undefined = speed.B460800;
/** 500000 bits per second. */
export const B500000: number | undefined = speed.B500000;
/** 576000 bits per second. */
export const B576000: number | undefined = speed.B576000;
/** 614400 bits per second. */
export const B614400: number | undefined = speed.B614400;
/** 921600 bits per second. */
export const B921600: number | undefined = speed.B921600;
/** 1000000 bits per second. */
export const B1000000: number | undefined = speed.B1000000;
/** 1152000 bits per second. */
export const B1152000: number | undefined = speed.B1152000;
/** 1500000 bits per second. */
export const B1500000: number | undefined = speed.B1500000;
/** 2000000 bits per second. */
export const B2000000: number | undefined = speed.B2000000;
/** 2500000 bits per second. */
export const B2500000: number | undefined = speed.B2500000;
/** 3000000 bits per second. */
export const B3000000: number | undefined = speed.B3000000;
/** 3500000 bits per second. */
export const B3500000: number | undefined = speed.B3500000;
/** 4000000 bits per second. */
export const B4000000: number | undefined = speed.B4000000;
/** 5000000 bits per second. */
export const B5000000: number | undefined = speed.B5000000;
/** 10000000 bits per second. */
export const B10000000: number | undefined = speed.B10000000;
/** The code in CBAUD for a rate that has none. Not a speed. */
export const BOTHER: number | undefined = speed.BOTHER;
/** Old name of B19200. */
export const EXTA: number = speed.EXTA;
/** Old name of B38400. */
export const EXTB: number = speed.EXTB;
/** The highest rate that the struct holds. */
export const BAUD_MAX: number | undefined = speed.BAUD_MAX;
/** The same as BAUD_MAX. */
export const SPEED_MAX: number | undefined = speed.SPEED_MAX;

/** Apply settings at once. */
export const TCSANOW: number = actions.TCSANOW;
/** Apply settings when output has gone. */
export const TCSADRAIN: number = actions.TCSADRAIN;
/** Apply settings when output has gone, and drop unread input. */
export const TCSAFLUSH: number = actions.TCSAFLUSH;
/** Flush unread input. */
export const TCIFLUSH: number = actions.TCIFLUSH;
/** Flush unsent output. */
export const TCOFLUSH: number = actions.TCOFLUSH;
/** Flush both queues. */
export const TCIOFLUSH: number = actions.TCIOFLUSH;
/** Stop output. */
export const TCOOFF: number = actions.TCOOFF;
/** Restart output. */
export const TCOON: number = actions.TCOON;
/** Send STOP. */
export const TCIOFF: number = actions.TCIOFF;
/** Send START. */
export const TCION: number = actions.TCION;
/** Added to a timing: leave the hardware settings alone. */
export const TCSASOFT: number | undefined = actions.TCSASOFT;
