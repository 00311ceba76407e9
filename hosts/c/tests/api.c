/* Every function of toy.h, used well and misused. Run it under valgrind. */
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <toy.h>

#define CHECK(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), exit(1)))
#define VALUES(...) ((toy_value *[]){__VA_ARGS__})

static const char source[] = "data shape = dot | box int int\n"
                             "primitive host :: int -> int\n"
                             "between Lo Hi X :- domain [X] Lo Hi, indomain X\n"
                             "same X = X\n"
                             "ask N = host N\n"
                             "spin :- spin\n"
                             "hoard Xs :- hoard [dot | Xs], Xs == []\n"
                             "echo = getLine >>= putStr\n"
                             "main = 6 * 7\n";
static toy_program *program;

static toy_answers *solve(const char *goal, const toy_options *options) {
    toy_query *query;
    toy_answers *answers;
    CHECK(toy_goal(program, goal, &query, NULL) == TOY_OK);
    CHECK(toy_solve(query, NULL, 0, options, &answers, NULL) == TOY_OK);
    toy_query_free(query);
    return answers;
}

static toy_answers *call(const char *function, toy_value *argument, const toy_options *options) {
    toy_answers *answers;
    CHECK(toy_call(program, function, &argument, argument != NULL, options, &answers, NULL) == TOY_OK);
    return answers;
}

/* Frees the answers, and says whether the first step gave this status and text. */
static bool gives(toy_answers *answers, toy_status status, const char *text) {
    const toy_answer *answer;
    toy_error *error;
    char shown[200];
    bool fits = toy_next(answers, &answer, &error) == status;
    toy_answer_show(answer, shown, sizeof shown);
    fits = fits && (error ? strstr(toy_error_text(error), text) != NULL : strcmp(shown, text) == 0);
    toy_error_free(error);
    toy_answers_free(answers);
    return fits;
}

static bool has_text(const toy_value *value, const char *expected) {
    const char *text;
    size_t size;
    return toy_get_text(value, &text, &size) == TOY_OK && size == strlen(expected) && !memcmp(text, expected, size);
}

static void *count_up(void *query) {
    toy_answers *answers;
    const toy_answer *answer;
    int64_t x, expected = 0;
    uint64_t count;
    CHECK(toy_solve(query, (toy_input[]){{"Hi", toy_int(3)}}, 1, NULL, &answers, NULL) == TOY_OK);
    while (toy_next(answers, &answer, NULL) == TOY_OK) {
        CHECK(toy_get_int(toy_answer_get(answer, "X"), &x) == TOY_OK && x == ++expected);
        CHECK(!strcmp(toy_answer_name(answer, 0), "X") && !toy_answer_name(answer, 1) && !toy_answer_value(answer));
    }
    CHECK(expected == 3 && !answer && toy_next(answers, &answer, NULL) == TOY_DONE);
    CHECK(toy_statistic(answers, "answers", &count) == TOY_OK && count == 3);
    CHECK(toy_statistic(answers, "luck", &count) == TOY_MISUSE);
    toy_answers_free(answers);
    return NULL;
}

static void threads_share_a_query(void) {
    toy_query *query;
    pthread_t threads[4];
    CHECK(toy_goal(program, "between 1 Hi X", &query, NULL) == TOY_OK);
    for (int i = 0; i < 4; i++) CHECK(!pthread_create(&threads[i], NULL, count_up, query));
    for (int i = 0; i < 4; i++) CHECK(!pthread_join(threads[i], NULL));
    toy_query_free(query);
    CHECK(gives(solve(NULL, NULL), TOY_OK, "42"));
}

static void values_go_there_and_back(void) {
    const char *big = "-123456789012345678901234567890";
    toy_value *parts[] = {toy_number(big), toy_number("2/6"), toy_double(0.5), toy_bool(true), toy_char(0xE9),
                          toy_text("", 0), toy_list(NULL, 0), toy_tuple(NULL, 0),
                          toy_constructor("box", VALUES(toy_int(1), toy_int(2)), 2), toy_variable("V")};
    toy_answers *answers = call("same", toy_tuple(parts, 10), NULL);
    const toy_answer *answer;
    CHECK(toy_next(answers, &answer, NULL) == TOY_OK);
    toy_value *back = toy_value_copy(toy_answer_value(answer));
    toy_answers_free(answers);

    toy_kind kinds[] = {TOY_INTEGER, TOY_FRACTION, TOY_DOUBLE, TOY_BOOL,        TOY_CHAR,    TOY_TEXT,
                        TOY_LIST,    TOY_TUPLE,    TOY_CONSTRUCTOR, TOY_VARIABLE, TOY_NO_VALUE};
    for (size_t i = 0; i <= toy_part_count(back); i++) CHECK(toy_value_kind(toy_part(back, i)) == kinds[i]);
    int64_t above, below;
    double real;
    bool truth;
    uint32_t code;
    char text[40];
    CHECK(toy_get_int(toy_part(back, 0), &above) == TOY_VALUE_ERROR);
    CHECK(toy_value_show(toy_part(back, 0), text, sizeof text) == strlen(big) && !strcmp(text, big));
    CHECK(toy_value_show(toy_part(back, 0), text, 3) == strlen(big) && !strcmp(text, "-1"));
    CHECK(toy_value_show(toy_part(back, 0), NULL, 0) == strlen(big));
    CHECK(toy_get_fraction(toy_part(back, 1), &above, &below) == TOY_OK && above == 1 && below == 3);
    CHECK(toy_get_double(toy_part(back, 2), &real) == TOY_OK && real == 0.5);
    CHECK(toy_get_bool(toy_part(back, 3), &truth) == TOY_OK && truth);
    CHECK(toy_get_char(toy_part(back, 4), &code) == TOY_OK && code == 0xE9);
    CHECK(has_text(toy_part(back, 5), "") && has_text(toy_part(back, 8), "box") && has_text(toy_part(back, 9), "V"));
    toy_value_free(back);

    answers = solve("F == box 1, R > 2.5", NULL);
    CHECK(toy_next(answers, &answer, NULL) == TOY_OK && toy_value_kind(toy_answer_get(answer, "F")) == TOY_EXPRESSION);
    CHECK(!strcmp(toy_answer_pending(answer, 0), "R > 2.5") && !toy_answer_pending(answer, 1));
    toy_answers_free(answers);
}

static toy_status host(void *running, const toy_value *const *arguments, size_t count, toy_value **result) {
    const toy_answer *answer;
    int64_t n;
    CHECK(count == 1 && toy_get_int(arguments[0], &n) == TOY_OK);
    switch (n) {
    case 0: return TOY_DONE;
    case 1: *result = toy_text("on fire", 7); return TOY_HOST_ERROR;
    case 2: *result = toy_bool(false); return TOY_OK;
    case 3: return TOY_OK;
    case 4: *result = toy_int(toy_next(*(toy_answers **)running, &answer, NULL)); return TOY_OK;
    default: *result = toy_int(2 * n); return TOY_OK;
    }
}

static void host_functions(void) {
    static toy_answers *running;
    CHECK(toy_define(program, "same", host, NULL, NULL) == TOY_MISUSE);
    CHECK(toy_define(program, "host", NULL, NULL, NULL) == TOY_MISUSE);
    CHECK(toy_define(program, "host", host, &running, NULL) == TOY_OK);
    CHECK(gives(call("ask", toy_int(21), NULL), TOY_OK, "42"));
    CHECK(gives(call("ask", toy_int(0), NULL), TOY_DONE, ""));
    CHECK(gives(call("ask", toy_int(1), NULL), TOY_HOST_ERROR, "`host`: on fire"));
    CHECK(gives(call("ask", toy_int(2), NULL), TOY_HOST_ERROR, "expected `int`, found `false`"));
    CHECK(gives(call("ask", toy_int(3), NULL), TOY_HOST_ERROR, "no result"));
    running = call("ask", toy_int(4), NULL);
    CHECK(gives(running, TOY_OK, "-1"));
}

static bool append(void *buffer, const char *text, size_t size) { return strncat(buffer, text, size) != NULL; }
static const char *one_line(void *data) { return data ? "hello\n" : NULL; }
static void *set_token(void *cancel) { return toy_cancel_set(cancel, true) == TOY_OK ? NULL : cancel; }

static void options_take_effect(void) {
    char printed[20] = "";
    pthread_t thread;
    toy_options *options = toy_options_new();
    toy_cancel *cancel = toy_cancel_new();
    CHECK(gives(call("echo", NULL, options), TOY_RUNTIME_ERROR, "console"));
    CHECK(toy_set_console(options, append, one_line, printed) == TOY_OK);
    CHECK(gives(call("echo", NULL, options), TOY_OK, "yes") && !strcmp(printed, "hello"));
    CHECK(toy_set_files(options, true) == TOY_OK);
    CHECK(gives(solve("readFile \"no such file\" == _", options), TOY_RUNTIME_ERROR, "no such file"));

    CHECK(toy_set_tolerance(options, "0.1") == TOY_OK && toy_set_projections(options, "off") == TOY_OK);
    CHECK(gives(solve("X #== 2.05", options), TOY_OK, "X == 2"));
    CHECK(toy_set_search(options, "iterative") == TOY_OK);
    CHECK(gives(solve("spin // true", options), TOY_OK, "yes"));
    CHECK(toy_set_search(options, "depth") == TOY_OK);

    CHECK(toy_set_cancel(options, cancel) == TOY_OK && !pthread_create(&thread, NULL, set_token, cancel));
    CHECK(gives(call("spin", NULL, options), TOY_CANCELLED, "interrupted") && !pthread_join(thread, NULL));
    CHECK(toy_cancel_set(cancel, false) == TOY_OK);
    toy_cancel_free(cancel);
    CHECK(toy_set_max_memory(options, 1 << 18) == TOY_OK);
    CHECK(gives(solve("hoard []", options), TOY_MEMORY_LIMIT, "memory limit"));
    CHECK(toy_set_max_steps(options, 1000) == TOY_OK && gives(call("spin", NULL, options), TOY_STEP_LIMIT, "step"));
    CHECK(toy_set_max_steps(options, UINT64_MAX) == TOY_OK && toy_set_timeout(options, 0) == TOY_OK);
    CHECK(gives(call("spin", NULL, options), TOY_TIME_LIMIT, "time limit"));

    CHECK(toy_set_timeout(options, -1) == TOY_MISUSE && toy_set_timeout(options, NAN) == TOY_MISUSE);
    CHECK(toy_set_search(options, "wide") == TOY_MISUSE && toy_set_projections(options, NULL) == TOY_MISUSE);
    CHECK(toy_set_tolerance(options, "-1") == TOY_MISUSE && toy_set_max_steps(NULL, 1) == TOY_MISUSE);
    toy_options_free(options);
}

static void errors_and_misuse(void) {
    toy_program *other = program;
    toy_query *query;
    toy_answers *answers;
    toy_error *error;
    const toy_answer *answer;
    uint32_t line, column;
    int64_t integer;
    CHECK(toy_compile("f = 1\ng = nope", &other, &error) == TOY_COMPILE_ERROR && !other);
    CHECK(toy_error_place(error, &line, &column) && line == 2 && column == 5);
    toy_error_free(error);
    CHECK(toy_load("no such file.toy", &other, &error) == TOY_FILE_ERROR && !toy_error_place(error, NULL, NULL));
    toy_error_free(error);
    CHECK(toy_load_bytecode("junk", 4, &other, NULL) == TOY_BYTECODE_ERROR);
    CHECK(toy_load_bytecode(NULL, 4, &other, NULL) == TOY_MISUSE);
    CHECK(toy_compile(NULL, &other, NULL) == TOY_MISUSE && toy_compile("\xff", &other, NULL) == TOY_MISUSE);
    CHECK(toy_compile("", NULL, NULL) == TOY_MISUSE && toy_goal(NULL, "true", &query, NULL) == TOY_MISUSE);
    CHECK(toy_next(NULL, &answer, NULL) == TOY_MISUSE && toy_get_int(NULL, &integer) == TOY_MISUSE);
    CHECK(!toy_answer_get(NULL, "X") && !toy_error_text(NULL) && !toy_part(NULL, 0) && !toy_value_copy(NULL));

    /* A call that fails takes over its values all the same; valgrind sees if it does not. */
    CHECK(!toy_number("x") && !toy_char(0xD800) && !toy_text("\xff", 1) && !toy_variable(NULL));
    CHECK(!toy_list(VALUES(toy_int(1), NULL, toy_int(2)), 3) && !toy_constructor(NULL, VALUES(toy_int(1)), 1));
    CHECK(toy_call(NULL, "same", VALUES(toy_int(1)), 1, NULL, &answers, NULL) == TOY_MISUSE && !answers);
    CHECK(toy_call(program, "same", VALUES(toy_int(1)), 1, NULL, NULL, NULL) == TOY_MISUSE);
    CHECK(toy_call(program, "ask", VALUES(toy_bool(true)), 1, NULL, &answers, NULL) == TOY_VALUE_ERROR);
    CHECK(toy_solve(NULL, (toy_input[]){{NULL, toy_int(1)}}, 1, NULL, &answers, NULL) == TOY_MISUSE);
    toy_program_free(NULL), toy_query_free(NULL), toy_answers_free(NULL), toy_value_free(NULL);
}

int main(void) {
    CHECK(toy_compile(source, &program, NULL) == TOY_OK);
    threads_share_a_query();
    values_go_there_and_back();
    host_functions();
    options_take_effect();
    errors_and_misuse();
    toy_answers *outliving = solve("between 1 9 X", NULL);
    toy_program_free(program);
    CHECK(gives(outliving, TOY_OK, "X == 1"));
    return 0;
}
