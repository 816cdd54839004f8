/* A small rival: it builds plans by a randomised nearest-neighbour rule, again and again.
 *
 *     cc -O2 -o restarts restarts.c
 *     ./restarts INSTANCE SECONDS SEED OUT NOISE WAITING URGENCY
 *
 * The next stop is the one with the least cost. That is its distance, plus WAITING times the wait there, plus URGENCY
 * times the time until its window closes. Each cost is raised at random, by a share of up to NOISE.
 * Every plan that no earlier one matches in both distance and routes is written to the folder OUT.
 * It knows one depot, one capacity and time windows.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static int nodes, vehicles;
static double capacity, noise, waiting, urgency;
static double *matrix, *demand, *service, *window;

static void fail(const char *message) {
    fprintf(stderr, "restarts: %s\n", message);
    exit(1);
}

/* Reads a row for each node. In every section but the matrix, a row starts with the node's number. */
static double *read_section(FILE *file, int columns, int numbered) {
    double *values = malloc(sizeof(double) * nodes * columns);
    if (!values) fail("out of memory");
    for (int i = 0; i < nodes * columns; i++) {
        const char *format = numbered && i % columns == 0 ? "%*d %lf" : "%lf";
        if (fscanf(file, format, &values[i]) != 1) fail("a section is too short");
    }
    return values;
}

static void read_instance(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file) fail("cannot open the instance");
    char line[1000];
    while (fgets(line, sizeof line, file)) {
        sscanf(line, "DIMENSION : %d", &nodes);
        sscanf(line, "VEHICLES : %d", &vehicles);
        sscanf(line, "CAPACITY : %lf", &capacity);
        if (!strcmp(line, "EDGE_WEIGHT_SECTION\n")) matrix = read_section(file, nodes, 0);
        if (!strcmp(line, "DEMAND_SECTION\n")) demand = read_section(file, 1, 1);
        if (!strcmp(line, "SERVICE_TIME_SECTION\n")) service = read_section(file, 1, 1);
        if (!strcmp(line, "TIME_WINDOW_SECTION\n")) window = read_section(file, 2, 1);
    }
    fclose(file);
    if (!matrix || !demand || !service || !window) fail("the instance lacks a section");
}

static double leg(int from, int to) { return matrix[from * nodes + to]; }
static double ready(int node) { return window[2 * node]; }
static double due(int node) { return window[2 * node + 1]; }
static double later(double first, double second) { return first > second ? first : second; }

/* Returns the cheapest stop that fits next, or 0 if none does. */
static int next_stop(int here, double now, double load, const char *served) {
    int best = 0;
    double least = 0;
    for (int stop = 1; stop < nodes; stop++) {
        if (served[stop] || load + demand[stop] > capacity) continue;
        double arrival = now + leg(here, stop);
        double start = later(arrival, ready(stop));
        if (start > due(stop) || start + service[stop] + leg(stop, 0) > due(0)) continue;
        double cost = leg(here, stop) + waiting * (start - arrival) + urgency * (due(stop) - arrival);
        cost *= 1 + noise * rand() / RAND_MAX;
        if (!best || cost < least) {
            best = stop;
            least = cost;
        }
    }
    return best;
}

/* Fills the tour, with a 0 after each route. Returns the number of routes, or 0 if the fleet is too small. */
static int construct(int *tour, double *distance) {
    char served[nodes];
    memset(served, 0, nodes);
    int routes = 0;
    int left = nodes - 1;
    *distance = 0;
    while (left > 0) {
        if (++routes > vehicles) return 0;
        int here = 0;
        double now = ready(0);
        double load = 0;
        do {
            int stop = next_stop(here, now, load, served);
            if (!stop && !here) return 0;
            *tour++ = stop;
            *distance += leg(here, stop);
            now = later(now + leg(here, stop), ready(stop)) + service[stop];
            load += demand[stop];
            served[stop] = 1;
            left -= stop > 0;
            here = stop;
        } while (here);
    }
    return routes;
}

static void write_plan(const char *folder, const int *tour, int routes) {
    static int written;
    char path[4096];
    snprintf(path, sizeof path, "%s/plan%d.sol", folder, ++written);
    FILE *file = fopen(path, "w");
    if (!file) fail("cannot write a plan");
    for (int route = 1; route <= routes; route++, tour++) {
        fprintf(file, "Route #%d:", route);
        while (*tour) fprintf(file, " %d", *tour++);
        fprintf(file, "\n");
    }
    fclose(file);
}

int main(int count, char **words) {
    if (count != 8) fail("give INSTANCE SECONDS SEED OUT NOISE WAITING URGENCY");
    read_instance(words[1]);
    double seconds = atof(words[2]);
    srand(atoi(words[3]));
    noise = atof(words[5]);
    waiting = atof(words[6]);
    urgency = atof(words[7]);

    int tour[2 * nodes];
    double shortest[nodes]; /* This is the least distance so far with at most so many routes. */
    for (int routes = 0; routes < nodes; routes++) shortest[routes] = 1e300;
    do {
        double distance;
        int routes = construct(tour, &distance);
        if (!routes || distance >= shortest[routes]) continue;
        write_plan(words[4], tour, routes);
        for (; routes < nodes && distance < shortest[routes]; routes++) shortest[routes] = distance;
    } while (clock() < seconds * CLOCKS_PER_SEC);
    return 0;
}
