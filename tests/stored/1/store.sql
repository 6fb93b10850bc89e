PRAGMA application_id = 1346454341;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE environments (id INTEGER PRIMARY KEY, description TEXT NOT NULL UNIQUE);
INSERT INTO "environments" VALUES(1,'{"cores": 2, "host": "vm", "memory_gb": 24, "processor": "AMD EPYC", "system": "Linux 6.18.44-fc-v3296 x86_64", "versions": {"highspy": "1.16.1", "numba": "0.68.1", "numpy": "2.4.6", "ortools": "9.15.6755", "paceline": "0.1.0", "pulp": "3.3.2", "python": "3.11.7"}}');
CREATE TABLE experiments (
    id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE, spec TEXT NOT NULL
);
INSERT INTO "experiments" VALUES(1,'stored','format = 1
name = "stored"
instances = ["line.toml"]
objectives = ["utility", "violations"]
methods = ["auto"]
certificate = true
');
CREATE TABLE plans (
    experiment INTEGER NOT NULL REFERENCES experiments ON DELETE CASCADE,
    position INTEGER NOT NULL, key TEXT NOT NULL, instance TEXT NOT NULL, variant TEXT NOT NULL,
    content TEXT NOT NULL, code TEXT, settings TEXT NOT NULL, best_known TEXT,
    PRIMARY KEY (experiment, position)
);
INSERT INTO "plans" VALUES(1,0,'67df6a98ebb9dd4d347e05e9ab864b2a920ed0da97717f42348a01935fcdfb11','stored','auto','sha256:ed370bf83f7a8de9ff674f904768f4c2883dfcddc90762a76569f9c8d1001cd3',NULL,'{"method":"auto","objective":"utility","windows":"all","seed":0,"time_limit":10.0,"max_moves":null,"threads":1,"memory_limit":4096,"grace":6.0,"certificate":true}',NULL);
INSERT INTO "plans" VALUES(1,1,'2fc0320acccb1b9b5cbb92fafcdcaa1c1745f53b47357af88748567bf42695b8','stored','auto','sha256:ed370bf83f7a8de9ff674f904768f4c2883dfcddc90762a76569f9c8d1001cd3',NULL,'{"method":"auto","objective":"violations","windows":"all","seed":0,"time_limit":10.0,"max_moves":null,"threads":1,"memory_limit":4096,"grace":6.0,"certificate":true}',NULL);
CREATE TABLE runs (
    key TEXT PRIMARY KEY, content TEXT NOT NULL, code TEXT, settings TEXT NOT NULL,
    finished TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ')),
    status TEXT NOT NULL, error TEXT, value TEXT, bound TEXT, proof TEXT, stopped TEXT,
    moves INTEGER, seconds REAL NOT NULL, cpu_seconds REAL, megabytes REAL,
    environment INTEGER REFERENCES environments, trace TEXT NOT NULL, sequence TEXT,
    certificate TEXT
);
INSERT INTO "runs" VALUES('67df6a98ebb9dd4d347e05e9ab864b2a920ed0da97717f42348a01935fcdfb11','sha256:ed370bf83f7a8de9ff674f904768f4c2883dfcddc90762a76569f9c8d1001cd3',NULL,'{"method":"auto","objective":"utility","windows":"all","seed":0,"time_limit":10.0,"max_moves":null,"threads":1,"memory_limit":4096,"grace":6.0,"certificate":true}','2026-12-21T09:37:57Z','optimal',NULL,'55','55','certificate','finished',0,6.90948299961746670305e-03,1.4979999999999998525e-02,8.66796875,1,'[[0.0011130630000479869,null,"45"],[0.0013504259995897883,"238/3","45"],[0.005413810999925772,"55","45"],[0.005496484000104829,"55","55"]]','["b","a","c","c","a","b","a"]','{"format":1,"instance":"sha256:ed370bf83f7a8de9ff674f904768f4c2883dfcddc90762a76569f9c8d1001cd3","objective":"utility","windows":"all","value":"55","bound":"55","sequence":["b","a","c","c","a","b","a"],"argument":{"groups":[{"terms":[0,1],"by":"recursion","ceiling":238,"guides":[]}]}}');
INSERT INTO "runs" VALUES('2fc0320acccb1b9b5cbb92fafcdcaa1c1745f53b47357af88748567bf42695b8','sha256:ed370bf83f7a8de9ff674f904768f4c2883dfcddc90762a76569f9c8d1001cd3',NULL,'{"method":"auto","objective":"violations","windows":"all","seed":0,"time_limit":10.0,"max_moves":null,"threads":1,"memory_limit":4096,"grace":6.0,"certificate":true}','2026-12-21T09:37:57Z','optimal',NULL,'4','4','certificate','finished',0,2.25127399971825070679e-03,0.015674,5.92578125,1,'[[0.0009858240000539809,null,"4"],[0.0011728519993994269,"4","4"]]','["b","a","a","b","a","c","c"]','{"format":1,"instance":"sha256:ed370bf83f7a8de9ff674f904768f4c2883dfcddc90762a76569f9c8d1001cd3","objective":"violations","windows":"all","value":"4","bound":"4","sequence":["b","a","a","b","a","c","c"],"argument":{"groups":[{"terms":[0],"by":"counting"}]}}');
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('experiments',1);
COMMIT;
